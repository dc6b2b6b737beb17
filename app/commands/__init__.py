"""The command line. Each command is a module with `add_arguments(parser)` and `run(args)`, or is in `lab_tools`."""
