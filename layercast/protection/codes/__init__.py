"""Reed-Solomon codes over GF(256). They know nothing of packets or pictures."""
