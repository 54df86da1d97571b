"""The works that the methods text may cite, by the words that cite them."""

_REFERENCES = {
    "Abraham et al. 2014": "Abraham A, et al. (2014). Machine learning for neuroimaging with "
    "scikit-learn. Frontiers in Neuroinformatics 8:14.",
    "Andersen and Pohar Perme 2010": "Andersen PK, Pohar Perme M (2010). Pseudo-observations in "
    "survival analysis. Statistical Methods in Medical Research 19:71–99.",
    "Barbeira et al. 2018": "Barbeira AN, et al. (2018). Exploring the phenotypic consequences of "
    "tissue specific gene expression variation inferred from GWAS summary statistics. Nature "
    "Communications 9:1825.",
    "Barbeira et al. 2019": "Barbeira AN, et al. (2019). Integrating predicted transcriptome from "
    "multiple tissues improves association detection. PLoS Genetics 15:e1007889.",
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57:289–300.",
    "Fieller 1954": "Fieller EC (1954). Some problems in interval estimation. Journal of the Royal "
    "Statistical Society B 16:175–185.",
    "Gamazon et al. 2015": "Gamazon ER, et al. (2015). A gene-based association method for mapping "
    "traits using reference transcriptome data. Nature Genetics 47:1091–1098.",
    "Holm 1979": "Holm S (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics 6:65–70.",
    "Imai, Keele and Yamamoto 2010": "Imai K, Keele L, Yamamoto T (2010). Identification, "
    "inference and sensitivity analysis for causal mediation effects. Statistical Science "
    "25:51–71.",
    "Meinshausen 2008": "Meinshausen N (2008). Hierarchical testing of variable importance. "
    "Biometrika 95:265–278.",
    "Mölder et al. 2021": "Mölder F, et al. (2021). Sustainable data analysis with Snakemake. "
    "F1000Research 10:33.",
    "Schaefer et al. 2018": "Schaefer A, et al. (2018). Local-global parcellation of the human "
    "cerebral cortex from intrinsic functional connectivity MRI. Cerebral Cortex 28:3095–3114.",
    "Wang et al. 2022": "Wang J, Gui L, Su WJ, Sabatti C, Owen AB (2022). Detecting multiple "
    "replicating signals using adaptive filtering procedures. Annals of Statistics 50:1890–1909.",
    "Wang, Slud and Ma": "Wang N, Slud EV, Ma T. A novel multi-exposure-to-multi-mediator "
    "mediation model for imaging genetic study of brain disorders.",
    "Zou 2006": "Zou H (2006). The adaptive lasso and its oracle properties. Journal of the "
    "American Statistical Association 101:1418–1429.",
}


def references_in(paragraphs: list[str]) -> list[str]:
    text = " ".join(paragraphs)
    return [reference for citation, reference in _REFERENCES.items() if citation in text]
