from ._bids import (
    FSL_TEMPLATE as FSL_TEMPLATE,
    acquisition_of as acquisition_of,
    confound_files_of as confound_files_of,
    entities as entities,
    functional_files as functional_files,
    is_native_space as is_native_space,
    masks_of as masks_of,
    sidecar_of as sidecar_of,
    subject_folders as subject_folders,
    template_in_name as template_in_name,
)
from ._motion import (
    fmriprep_displacement as fmriprep_displacement,
    mcflirt_displacement as mcflirt_displacement,
)
from ._nifti import (
    Grid as Grid,
    grid_of as grid_of,
    read_header as read_header,
    read_image as read_image,
    read_volumes as read_volumes,
    repetition_time as repetition_time,
    resample_nearest as resample_nearest,
    scaling as scaling,
    volume_count as volume_count,
)
from ._series_files import read_ready_series as read_ready_series
from ._streams import exists as exists, split_archive as split_archive
