$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  data:
    description: The scans, or other imaging data, that the mediators come from.
    type: object
    additionalProperties: false
    if: {required: [measures]}
    else: {required: [path]}
    properties:
      source:
        description: >-
          What `path` leads to: denoised NIfTI or CIFTI runs, UK Biobank field 20227, fMRIPrep's,
          the HCP's or XCP-D's folder, regional time series, connectivity matrices, UK Biobank's
          ICA matrices, or a table with a row a person. See `memm manual imaging-sources`.
        enum: [nifti, cifti, ukb, fmriprep, hcp, xcpd, timeseries, matrices, ukb_ica, table]
        default: nifti
      path:
        description: >-
          A pattern with {id}, a sample sheet, a pipeline's folder or the table. Time series that
          come in parts take a list of patterns. Required, unless `measures` are the only data.
        type: [string, array]
        format: path
        minItems: 1
        items: {type: string, format: path}
      atlas:
        description: >-
          A label image, a CIFTI .dlabel.nii file, or the name of an atlas to fetch. Optional for
          ready-made data, to place the regions. See `memm manual atlases`.
        anyOf:
          - enum:
              - schaefer100_7networks
              - schaefer100_17networks
              - schaefer200_7networks
              - schaefer200_17networks
              - schaefer400_7networks
              - schaefer400_17networks
              - null
          - {type: string, format: path}
        default: null
      labels:
        description: The table or list that names the regions. A CIFTI or fetched atlas has its own.
        type: [string, "null"]
        format: path
        default: null
      groups:
        description: >-
          A built-in grouping, or a table of regions and their groups. By default, the label
          table's `group` column, or the grouping of a fetched atlas or of XCP-D's atlases.
        anyOf:
          - enum: [brainnetome, schaefer_tian, xcpd, anatomy, null]
          - {type: string, format: path}
        default: null
      mask:
        description: A brain mask for everyone, or a pattern with {id}.
        type: [string, "null"]
        format: path
        default: null
      task:
        description: The task label of the fMRIPrep or XCP-D runs to use.
        type: string
        default: rest
      sessions:
        description: >-
          The `ses-` labels to use, averaged if several. By default all, with a warning (for XCP-D,
          an error) if a person has several.
        type: array
        items: {type: string}
        default: []
      parcellations:
        description: >-
          The XCP-D atlases to use side by side, such as [4S456Parcels] or [Gordon, Tian]. Needed
          if its folder has several.
        type: array
        items: {type: string}
        default: []
      matrix_scale:
        description: Whether ready-made matrices hold r or Fisher z. Needed if their diagonal is empty.
        enum: [r, z, null]
        default: null
      measures:
        description: >-
          Tables of volumes, thicknesses or other imaging measures, as mediators alone or beside
          edges. See `memm manual imaging-measures`.
        type: array
        default: []
        items:
          type: object
          additionalProperties: false
          required: [path]
          properties:
            path:
              description: A table with a row a person, such as the phenotype table or FreeSurfer's.
              type: string
              format: path
            columns:
              description: >-
                The columns to use; * and ? are wildcards. By default those that `labels` lists, or
                else all but FreeSurfer's whole-brain totals.
              type: array
              minItems: 1
              items: {type: string}
            kind:
              description: What they measure, such as volume or FA. FreeSurfer's tables say it.
              type: string
            labels:
              description: A table that gives each `column` a `name`, a `group` or both.
              type: string
              format: path
            id_pattern:
              description: How the table spells a person, if not as the bare ID; such as sub-{id}.
              type: string
              pattern: "\\{id\\}"
      scan_space:
        description: >-
          The scans' template, such as MNI152NLin6Asym. It picks among fMRIPrep's or XCP-D's spaces, and
          vouches for runs whose headers look native.
        type: [string, "null"]
        default: null
      atlas_space:
        description: The atlas's template, where its name and grid do not tell, or the version to fetch.
        type: [string, "null"]
        default: null
      batch_size:
        description: About the most people that one job reads.
        type: integer
        minimum: 1
        default: 200
      cleaning:
        description: What is removed from the regional series. Changing it rereads no scan.
        type: object
        additionalProperties: false
        default: {}
        properties:
          confounds:
            description: nilearn's strategy for fMRIPrep's confounds. By default simple.
            enum: [none, simple, scrubbing, compcor, ica_aroma, null]
            default: null
          global_signal:
            description: Remove the global signal too, from fMRIPrep's table or a `global_signal` series.
            type: boolean
            default: false
          fd_threshold:
            description: >-
              The framewise displacement, in mm, above which scrubbing censors. By default 0.5.
            type: [number, "null"]
            exclusiveMinimum: 0
            default: null
          detrend:
            description: Remove a linear trend.
            type: boolean
            default: false
          low_pass:
            description: Butterworth cut-off in Hz.
            type: [number, "null"]
            exclusiveMinimum: 0
            default: null
          high_pass:
            description: Butterworth cut-off in Hz.
            type: [number, "null"]
            exclusiveMinimum: 0
            default: null
          t_r:
            description: The repetition time in seconds. By default the sidecar's, else the header's.
            type: [number, "null"]
            exclusiveMinimum: 0
            default: null
      quality:
        description: Which regions, runs and people are good enough. Changing it rereads no scan.
        type: object
        additionalProperties: false
        default: {}
        properties:
          min_coverage:
            description: A region is missing in a run that covers less than this share of it.
            type: number
            minimum: 0
            maximum: 1
            default: 0.5
          min_volumes:
            description: A run with fewer volumes after censoring is excluded.
            type: integer
            minimum: 4
            default: 20
          max_motion:
            description: A run with a higher mean framewise displacement, in mm, is excluded.
            type: [number, "null"]
            exclusiveMinimum: 0
            default: null
          max_missing_share:
            description: >-
              A region (or a table's column) that is missing in more than this share of people is
              dropped. People who lack any other are dropped.
            type: number
            minimum: 0
            maximum: 1
            default: 0.05
          max_failed_share:
            description: The workflow stops if more than this share of people have no readable run.
            type: number
            minimum: 0
            maximum: 1
            default: 0.1
  analysis:
    properties:
      mediators:
        description: Whether to use the edges, the imaging measures, or all that `imaging` names.
        enum: [all, edges, measures]
        default: all
      measures:
        description: The kinds, groups or names (with * and ?) of the measures to use. By default all.
        type: array
        items: {type: string}
        default: []
      edges:
        description: The connections. Several selectors give their union, and none gives every edge.
        type: object
        additionalProperties: false
        default: {}
        properties:
          touching:
            description: Edges with at least one end in these groups or regions.
            type: array
            items: {type: string}
            default: []
          within:
            description: Edges with both ends in these groups or regions.
            type: array
            items: {type: string}
            default: []
          list:
            description: A file of edges, or of the table's column names.
            type: [string, "null"]
            format: path
            default: null
          measure:
            description: The correlation whose Fisher z is the mediator.
            enum: [pearson, partial, partial_ledoit_wolf]
            default: pearson
