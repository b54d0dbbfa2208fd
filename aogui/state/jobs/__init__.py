"""What the worker does. A job hands its results to `emit`, and reads no linked file itself.

The window names these functions in its requests, and must open before numba loads. So a job imports
the model inside its own body, which only the worker's thread runs.
"""
