"""UDP sockets for Art-Net and sACN, and the multicast groups and interfaces behind them."""
