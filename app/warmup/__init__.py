"""The first start, and compiling the kernels in the background. No Qt."""
