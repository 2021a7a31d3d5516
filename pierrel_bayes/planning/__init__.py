"""Works on one berth, with their sizes and costs; allowable loads; and the choice among a port's works."""
