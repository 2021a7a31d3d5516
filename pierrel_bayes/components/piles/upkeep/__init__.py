"""What is peculiar to piles in planning: fenders, recorded motions, and notices for ships."""
