"""One test session samples each fit of corrosion once, in whichever of its processes asks for it first.

A fit is fixed by its inputs and its seed, so a stored one has the numbers that sampling again would give.
Nothing but the standard library is imported until the product itself imports its model.
"""

import os
import sys
from functools import wraps
from importlib.machinery import PathFinder

# It names the store's folder. Where it is not set, every fit is sampled.
FOLDER_VARIABLE = "PIERREL_TEST_FITS"
_MODEL_MODULE = "pierrel_bayes.inference.corrosion.update"


def install():
    """Make `CorrosionModel.sample` use the store, now or once it is imported."""
    if _OnImport in sys.meta_path:
        return
    sys.meta_path.insert(0, _OnImport)
    if _MODEL_MODULE in sys.modules:
        _share(sys.modules[_MODEL_MODULE])


class _OnImport:
    @staticmethod
    def find_spec(name, path, target=None):
        if name != _MODEL_MODULE:
            return None
        spec = PathFinder.find_spec(name, path, target)
        execute = spec.loader.exec_module

        def execute_and_share(module):
            execute(module)
            _share(module)

        spec.loader.exec_module = execute_and_share
        return spec


def _share(module):
    import hashlib
    import pickle
    from pathlib import Path

    from filelock import FileLock

    from pierrel_bayes.support.keys import key_of

    sample = module.CorrosionModel.sample

    @wraps(sample)
    def sample_once(model, *arguments, **options):
        folder = os.environ.get(FOLDER_VARIABLE)
        if folder is None:
            return sample(model, *arguments, **options)
        contents = {name: (x.shape, hashlib.sha256(x.tobytes()).hexdigest()) for name, x in model.arrays.items()}
        file = Path(folder) / key_of(contents, model.priors, model.coords, arguments, options)
        with FileLock(file.with_suffix(".lock")):
            if not file.exists():
                draft = file.with_suffix(".draft")  # a process may be killed as it writes
                draft.write_bytes(pickle.dumps(sample(model, *arguments, **options)))
                draft.replace(file)
        return pickle.loads(file.read_bytes())

    module.CorrosionModel.sample = sample_once
