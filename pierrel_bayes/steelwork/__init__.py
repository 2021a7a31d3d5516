"""Rows of steel members that corrode, be they piles or the panels of a wall: what their components share.

It follows the walls, finds the weakest member, and plans the steel. A component adds the mechanics. In its names, a
*pile* is any member.
"""
