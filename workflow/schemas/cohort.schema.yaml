$schema: https://json-schema.org/draft/2020-12/schema
description: The phenotype table, and who and what each analysis takes from it.
$defs:
  names:
    type: array
    uniqueItems: true
    items: {type: [string, integer], minLength: 1}
  paths:
    type: array
    items: {type: string, format: path, minLength: 1}
    default: []
  rules:
    type: object
    default: {}
    additionalProperties:
      description: "Give a list of values, such as [Female], or bounds, such as {min: 50}."
      anyOf:
        - type: array
          minItems: 1
          items: {type: [number, string, boolean]}
        - type: object
          additionalProperties: false
          minProperties: 1
          properties:
            min: {type: number}
            max: {type: number}
  data:
    description: The phenotype table and the lists that go with it.
    type: object
    additionalProperties: false
    required: [table]
    properties:
      table:
        description: A table with a row for each person, such as a UK Biobank export.
        type: string
        format: path
        minLength: 1
      id_column:
        description: The column of IDs. By default one named like `eid`, `IID` or `id`, else the first.
        type: [string, "null"]
        default: null
      dictionary:
        description: >-
          The export's data dictionary and codings, from the Research Analysis Platform or the
          Showcase. They give each field's title, type, units and special codes.
        $ref: "#/$defs/paths"
      withdrawals:
        description: Lists of the IDs of people who have withdrawn.
        $ref: "#/$defs/paths"
      recipes:
        description: A YAML file of your own phenotype recipes.
        type: [string, "null"]
        format: path
        default: null
      relatives:
        description: A table of related pairs, for the `pairs` kinship exclusion.
        type: [string, "null"]
        format: path
        default: null
  analysis:
    required: [outcome]
    properties:
      outcome:
        description: A recipe such as cigarettes_per_day, a column, or a field's number or title.
        type: [string, integer]
        minLength: 1
      event:
        description: Makes the outcome a time. This is 1 where it ended in the event, and 0 if censored.
        type: [string, "null"]
        default: null
      levels:
        description: The outcome's categories, from the lowest to the highest.
        type: array
        uniqueItems: true
        items: {type: [string, number, boolean]}
        default: []
      negative_controls:
        description: >-
          People who cannot have the outcome, as in `{smoking_status: [Never]}`. Written like
          `exclusions.keep`.
        $ref: "#/$defs/rules"
      covariates:
        description: Recipes, columns or fields to adjust for.
        $ref: "#/$defs/names"
        default: []
      twas_covariates:
        description: The TWAS's covariates. By default `covariates`, less those of imaging.
        anyOf:
          - $ref: "#/$defs/names"
          - type: "null"
        default: null
      categorical:
        description: The covariates whose numbers are categories, not amounts.
        $ref: "#/$defs/names"
        default: []
      group:
        description: A column, such as family, whose people stay together in folds and splits.
        type: [string, "null"]
        default: null
      missing:
        description: What to do with people who lack a covariate or a mediator. By default they are left out.
        type: object
        additionalProperties: false
        default: {}
        properties:
          impute:
            description: Keep them, and predict what they lack from their other values, but not the outcome.
            type: boolean
            default: false
          max_per_person:
            description: The share of either kind that a person may lack. One value is always allowed.
            type: number
            minimum: 0
            maximum: 1
            default: 0.2
          max_per_column:
            description: A column that more than this share of people lack is not imputed.
            type: number
            minimum: 0
            maximum: 1
            default: 0.1
      exclusions:
        description: Who is left out, besides withdrawn people and negative IDs.
        type: object
        additionalProperties: false
        default: {}
        properties:
          ancestry:
            description: Keep only the genetic ancestry group of field 22006.
            enum: [white_british, null]
            default: null
          kinship:
            description: >-
              `no_relatives` keeps people without kin (field 22021), `used_in_pca` those of field
              22020, and `pairs` leaves no two who are paired in `phenotypes.relatives`.
            enum: [no_relatives, used_in_pca, pairs, null]
            default: null
          genotype_quality:
            description: Remove sex mismatches, aneuploidies and genotyping outliers.
            type: boolean
            default: false
          max_head_motion:
            description: Remove imaged people whose `head_motion` is higher, in mm.
            type: [number, "null"]
            exclusiveMinimum: 0
            default: null
          lists:
            description: Lists of further IDs to remove.
            $ref: "#/$defs/paths"
          keep:
            description: Recipes or columns, each with the values or the bounds that people must have.
            $ref: "#/$defs/rules"
