"""What every layer shares: columns, their descriptions, Arrow, units and expressions."""
