rule leaderboard:
    """Every method on shared trials. With --config methods=FILE, your own too."""
    input:
        LEADERBOARD,
        PLAN.outputs.get(RANKING, []),
        PLAN.targets("leaderboard"),


rule rank:
    """Rank the methods in each contest and over all, with intervals and ties."""
    input:
        scores=outputs_of("score", needed_by=RANKING),
    output:
        csv=RANKING,
        md="figures/leaderboard/ranking.md",
        html="figures/leaderboard/ranking.html",
    log:
        "results/logs/rank.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/rank.py"
