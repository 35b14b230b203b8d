"""What a running bridge says about itself: state, hints, the JSON report and metrics."""
