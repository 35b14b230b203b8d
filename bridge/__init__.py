"""ledbridge: an Art-Net and sACN pixel controller over spidev.

The public Python surface is `bridge.__version__`, `bridge.mapping.load` and `bridge.mapping.MappingError`.
"""

__version__ = "0.1.0"
