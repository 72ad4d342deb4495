"""The vector of each token in the vocabulary of the model xlm-roberta-base."""

from pathlib import Path

import numpy as np
from huggingface_hub import hf_hub_download
from safetensors import safe_open

from common import Points, cached

MODEL = "FacebookAI/xlm-roberta-base"


def save_vocabulary(path: Path) -> None:
    with safe_open(hf_hub_download(MODEL, "model.safetensors"), "numpy") as weights:
        np.save(path, weights.get_tensor("roberta.embeddings.word_embeddings.weight"))


def vocabulary() -> Points:
    vectors: Points = np.load(cached("xlm-roberta-base.npy", save_vocabulary))
    return vectors
