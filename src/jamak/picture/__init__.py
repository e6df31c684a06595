"""What the stages see a video through: rectangles, crops, the last seconds of frames, and patches of them."""
