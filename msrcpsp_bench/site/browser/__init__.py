"""The page that runs the validator in a browser."""
