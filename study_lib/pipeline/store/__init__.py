"""The result folder, and finding solved cases in it."""
