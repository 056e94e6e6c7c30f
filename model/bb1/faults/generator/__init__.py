"""The generator of directed vectors. Start with `rounds`.

For K-best with one beta for each channel, each vector is built a level at a time. Further vectors turn on one
LSB of lambda or on a tie of two leaves, so that they show small errors in a key.
"""
