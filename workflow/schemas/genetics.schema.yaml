$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  data:
    type: object
    description: The genotypes, and the models that predict expression from them.
    additionalProperties: false
    properties:
      genotypes:
        type: string
        format: path
        description: A BGEN, PGEN, BED, VCF or BCF file. The name may hold {chromosome}.
      samples:
        type: string
        format: path
        description: >-
          The .sample, .psam or .fam file, if it does not lie beside the genotypes under the same
          name. It may hold {chromosome}.
      expression:
        type: string
        format: path
        pattern: \{tissue\}
        description: >-
          Predict.py's text output, in place of genotypes. The name holds {tissue}, and may hold
          {chromosome}.
      chromosomes:
        type: array
        items:
          type: [integer, string]
          pattern: ^([Cc][Hh][Rr])?([0-9]{1,2}|[XYxy]|MT?)$
          minimum: 1
        minItems: 1
        default: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22]
        description: The chromosomes whose genes are predicted and tested.
      models:
        type: string
        format: path
        description: The folder of PredictDB .db files.
      annotation:
        type: string
        format: path
        description: A GTF, a GFF3, NCBI's gene_info or a gene table.
      chain:
        type: string
        format: path
        description: A chain file from the models' genome build to that of the genotypes.
      match_by:
        enum: [auto, id, position]
        default: auto
        description: How variants are found. auto tries ids, then positions if the builds agree.
      palindromic:
        enum: [keep, drop]
        default: keep
        description: Whether to trust that A/T and C/G variants are on the models' strand.
  analysis:
    required: [tissues]
    properties:
      tissues:
        type: array
        items:
          type: string
          pattern: ^\w[\w .()-]*$
        minItems: 1
        uniqueItems: true
        description: Tissues, as the models' file names spell them.
      twas:
        type: object
        description: How genes are tested. Without gwas or results, on the individual data.
        additionalProperties: false
        default: {}
        properties:
          include_imaged:
            type: boolean
            default: false
            description: Let imaged people into the TWAS, so that selection sees them.
          condition_number:
            type: [number, "null"]
            minimum: 1
            default: 30
            description: >-
              Keep principal components whose variance is at least the largest over this. null
              keeps all.
          metaxcan_compatible:
            type: boolean
            default: false
            description: Reproduce MetaXcan, which adjusts only the outcome for covariates.
          gwas:
            type: string
            format: path
            description: GWAS summary statistics, for S-PrediXcan and S-MultiXcan.
          covariance:
            type: string
            format: path
            description: PredictDB's covariances across tissues; gwas needs it for several tissues.
          chain:
            type: string
            format: path
            description: A chain file from the models' genome build to that of the GWAS.
          results:
            type: string
            format: path
            description: An existing MetaXcan result table.
      genes:
        type: object
        description: >-
          Which genes become exposures. Each key narrows the choice. Without p_threshold, top or
          list, the threshold is 0.05 over the number of genes tested.
        additionalProperties: false
        default: {}
        properties:
          p_threshold:
            type: number
            exclusiveMinimum: 0
            maximum: 1
            description: Keep genes whose TWAS p-value is below this.
          chromosome:
            type: array
            items:
              type: [integer, string]
            minItems: 1
            description: Keep genes on this chromosome, or on these.
          region:
            type: string
            description: Keep genes that overlap a region such as "15:78600000-79400000".
          top:
            type: integer
            minimum: 1
            description: Keep at most this many genes, those with the smallest p-values.
          list:
            anyOf:
              - type: string
                format: path
              - type: array
                items:
                  type: string
                minItems: 1
            description: Keep these gene ids or symbols, given as a list or as a file of one a line.
          aggregation:
            enum: [mean, pc1]
            default: mean
            description: Combine tissues by their standardised mean, or their first component.
