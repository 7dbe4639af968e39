"""Array files (.mat, .npy, .npz), and the channels and beamformers in them."""
