"""System traffic: it takes a streaming engine through the states that a set's own stream never reaches."""
