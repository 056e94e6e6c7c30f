"""Campaigns that plant faults in RTL and score the vector sets by those they catch."""
