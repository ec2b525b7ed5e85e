"""The contracts that every other folder shares."""
