"""Bytes to waveforms, and waveforms to devices."""
