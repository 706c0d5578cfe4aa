"""The papers' tables and figures, and our own size and power studies, on the public interface."""
