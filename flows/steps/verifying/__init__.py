"""`verify`: holding all that is stored against its digests, signatures and rules."""
