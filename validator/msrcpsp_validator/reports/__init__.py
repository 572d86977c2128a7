"""What is said of a verdict, to people and in JSON. Nothing here decides one."""
