"""The starter project and the plain benches."""
