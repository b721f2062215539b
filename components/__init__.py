"""What pages are built from: shell, controls, cards and figures."""
