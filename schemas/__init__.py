"""The pandera schemas of a raw panel, a prepared one and a result."""
