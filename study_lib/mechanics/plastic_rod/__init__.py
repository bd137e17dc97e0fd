"""A pinned bar of bilinear material, from its first bending far down the falling branch."""
