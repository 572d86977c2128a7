"""Sizes past which input is refused. The largest official instance has 1,000 tasks."""

MAX_FILE_BYTES = 64 * 2**20
MAX_DOWNLOAD_BYTES = 512 * 2**20
MAX_LINES = 1_000_000
MAX_LINE_LENGTH = 4_000_000
MAX_TASKS = 200_000
MAX_RESOURCES = 20_000
MAX_RELATIONS = 5_000_000
MAX_SKILL_TYPES = 10_000
MAX_TEAM_LEVEL = 100  # Each level of a skill is a role of its own in the matching.

# With MAX_TASKS, this keeps the sum of all durations within a 64-bit integer.
MAX_DURATION = 10**12
MAX_SALARY = 10**12
MAX_DIGITS = 30
