"""Art-Net and sACN bytes to and from typed packets."""
