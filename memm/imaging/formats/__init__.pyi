from ._bids import (
    FSL_TEMPLATE as FSL_TEMPLATE,
    confound_files_of as confound_files_of,
    entities as entities,
    functional_files as functional_files,
    is_native_space as is_native_space,
    masks_of as masks_of,
    names_in as names_in,
    session_of as session_of,
    sidecar_of as sidecar_of,
    stem_of as stem_of,
    subject_folders as subject_folders,
    template_in_name as template_in_name,
    without_output_entities as without_output_entities,
)
from ._cifti import Cifti as Cifti
from ._matrix_files import read_matrix as read_matrix, read_ukb_ica as read_ukb_ica
from ._motion import (
    hcp_displacement as hcp_displacement,
    mcflirt_displacement as mcflirt_displacement,
    tabled_displacement as tabled_displacement,
)
from ._nifti import (
    Grid as Grid,
    grid_of as grid_of,
    is_cifti as is_cifti,
    read_header as read_header,
    read_image as read_image,
    read_volumes as read_volumes,
    repetition_time as repetition_time,
    resample_nearest as resample_nearest,
    scaling as scaling,
    volume_count as volume_count,
)
from ._series_files import UNNAMED_COLUMN as UNNAMED_COLUMN, read_ready_series as read_ready_series
from ._streams import exists as exists, split_archive as split_archive
from ._xcpd_names import (
    coverage_files_of as coverage_files_of,
    is_xcpd_output as is_xcpd_output,
    motion_files_of as motion_files_of,
    outlier_files_of as outlier_files_of,
    without_concatenations as without_concatenations,
)
from ._xcpd_tables import with_xcpd_tables as with_xcpd_tables
