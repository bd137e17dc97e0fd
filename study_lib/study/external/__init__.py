"""A user's own models: Python functions and programs. They only ever run in processes of their own."""
