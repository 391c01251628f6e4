"""An evacuation: who must go, to which shelter, by when and how."""
