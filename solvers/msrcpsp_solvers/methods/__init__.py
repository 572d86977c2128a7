"""The reference methods. ``registry`` gives each its name."""
