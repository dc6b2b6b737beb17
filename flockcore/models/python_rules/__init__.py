"""Rules written as Python functions. docs/rules.md is the guide for their authors."""
