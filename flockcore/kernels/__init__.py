"""What compiled code is built from: decorators, vector types, random draws and a thread pool."""
