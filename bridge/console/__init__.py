"""ledbridge in the place of a console, for `send` and `demo`."""
