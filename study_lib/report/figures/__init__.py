"""What all figures share: the sheet, axes, colours and legends."""
