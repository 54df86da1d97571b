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
          Predict.py's text or HDF5 output, in place of genotypes. The name holds {tissue}, and may hold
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
        description: The folder of PredictDB, JTI or UTMOST .db files, or of FUSION's .pos files.
      model_release:
        enum: [gtex_v8_mashr, gtex_v8_elastic_net]
        description: The public models that `memm fetch` puts into that folder.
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
        description: Whether to keep A/T and C/G variants, whose strand is judged from their neighbours.
  analysis:
    properties:
      tissues:
        type: array
        items:
          type: string
          pattern: ^\w[\w .()-]*$
        uniqueItems: true
        default: []
        description: >-
          Tissues, as the models' file names spell them. An analysis needs exactly one of tissues,
          snps and scores.
      by_tissue:
        type: boolean
        description: Also run the analysis in each tissue alone, and set the results side by side.
      snps:
        anyOf:
          - type: string
            format: path
          - type: array
            items:
              type: string
            minItems: 1
        description: >-
          SNPs as the exposures: a list of ids, a file with one a line, or a table with rsid and
          effect_allele.
      scores:
        type: array
        items:
          type: string
          format: path
        minItems: 1
        description: Polygenic scores as the exposures, each from a PGS Catalog scoring file.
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
            description: GWAS summary statistics, for S-PrediXcan and S-MultiXcan. May hold {chromosome}.
          columns:
            type: object
            description: Names of the GWAS's columns, which replace those that memm recognises.
            additionalProperties: false
            properties:
              id:
                type: string
                description: The variant's id, such as an rsid.
              chromosome:
                type: string
                description: The chromosome.
              position:
                type: string
                description: The position in bases.
              effect_allele:
                type: string
                description: The allele whose effect is given.
              other_allele:
                type: string
                description: The other allele.
              beta:
                type: string
                description: The effect, or the log of an odds ratio.
              odds_ratio:
                type: string
                description: The odds ratio or hazard ratio.
              se:
                type: string
                description: The standard error of beta.
              z:
                type: string
                description: The z-score.
              p:
                type: string
                description: The p-value.
              neglog10_p:
                type: string
                description: −log10 of the p-value.
              n:
                type: string
                description: The sample size.
          covariance:
            type: string
            format: path
            description: PredictDB's covariances across tissues; gwas needs it, or reference, for several tissues.
          reference:
            type: object
            description: Genotypes of the GWAS's ancestry, from which to compute LD in place of covariance files.
            additionalProperties: false
            required: [genotypes]
            properties:
              genotypes:
                type: string
                format: path
                description: A BGEN, PGEN, BED, VCF or BCF file. The name may hold {chromosome}.
              samples:
                type: string
                format: path
                description: Its .sample, .psam or .fam file, if that does not lie beside it.
              chain:
                type: string
                format: path
                description: A chain file from the models' genome build to that of the reference.
          chain:
            type: string
            format: path
            description: A chain file from the models' genome build to that of the GWAS.
          results:
            type: string
            format: path
            description: An existing result table of MetaXcan or FUSION. May hold {chromosome}.
          heritability:
            type: number
            minimum: 0
            maximum: 1
            description: The trait's SNP heritability, for variance control with models that carry phi.
          sample_size:
            type: integer
            minimum: 1
            description: The sample size for variance control, in place of the data's own.
      genes:
        type: object
        description: >-
          Which genes become exposures. Each key narrows the choice. Without p_threshold, top or
          list, the threshold is 0.05 over the number of genes tested; SNPs and scores are all kept.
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
