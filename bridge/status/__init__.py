"""What a running bridge says about itself: state, hints, the log and the JSON report."""
