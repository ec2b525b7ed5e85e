"""The borders of regions: wavelet descriptors, and a correction that makes them exact."""
