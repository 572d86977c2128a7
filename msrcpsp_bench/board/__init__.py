"""Boards: submissions, their storage, and the rankings that are derived from their schedules."""
