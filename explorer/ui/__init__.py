"""What pages share: settings and controls, charts, the frame viewer, the style."""
