# The names and settings of release 742aee6. Add to this list at a release, and never take from it.
names:
  arrays: []
  benchmarks.cleaning: [run, clean]
  benchmarks.cox: [run, loan_months]
  benchmarks.harness: [main, row, record, markdown, hardware]
  benchmarks.processes: [measure]
  benchmarks.scale: [run]
  benchmarks.simulation: [run, whole_job]
  benchmarks.tapes: [write_large_tape]
  benchmarks.tuned_numpy: [TunedNumpy, TunedNumpy.run]
  benchmarks.variance: [run]
  benchmarks.workload: [Workload, Workload.folder, Workload.create, Workload.economy_model, Workload.history,
    Workload.pool, Workload.simulator, full_models]
  cli.check: [register]
  cli.fetch_macro: [register]
  cli.init: [register]
  cli.main: [command_modules, main]
  cli.run: [register]
  cli.verify: [register]
  compiling: [inlined, compiled, aligned_empty, as_aligned]
  config.adjustments: [ExpertTerm, ExpertTerm.model, ExpertTerm.factor, ExpertTerm.coefficient, ExpertTerm.above,
    ExpertTerm.below, Range, Range.at_least, Range.below, Multiplier, Multiplier.default, Multiplier.prepay,
    Multiplier.severity, Multiplier.where, SeasoningSettings, SeasoningSettings.by_status, SeasoningSettings.mid_course,
    SeasoningSettings.window_months]
  config.base: [Section, month_or, from_config_folder, as_list]
  config.deal: [Note, Note.name, Note.share, Note.coupon, DealSettings, DealSettings.notes, DealSettings.principal,
    DealSettings.servicing_fee, DealSettings.excess_spread, DealSettings.reserve, DealSettings.loss_trigger,
    DealSettings.discount_rate]
  config.demo: [DemoSettings, DemoSettings.loans, DemoSettings.seed]
  config.donchev: [Coefficients, Coefficients.dti, Coefficients.unemployment, Coefficients.rate, BaselineSettings,
    BaselineSettings.yearly, BaselineSettings.mean_loss, RateSettings, RateSettings.start, RateSettings.speed,
    RateSettings.mean, RateSettings.volatility, UnemploymentSettings, UnemploymentSettings.start, UnemploymentSettings.volatility,
    UnemploymentSettings.drifts, RecoverySettings, RecoverySettings.mean, RecoverySettings.sd, RecoverySettings.stated_alpha,
    RecoverySettings.stated_beta, PoolSettings, PoolSettings.loans, PoolSettings.dti, PoolSettings.age,
    Note, Note.name, Note.size, Note.rank, NoteStructure, NoteStructure.excess_spread, NoteStructure.notes,
    ExampleSettings, ExampleSettings.dti, ExampleSettings.age, ExampleSettings.defaulted_by_now, ExampleSettings.defaulted_in_a_year,
    ExampleSettings.paths, BiasSettings, BiasSettings.tapes, BiasSettings.loans, BiasSettings.months,
    BiasSettings.default_hazard, BiasSettings.prepay_hazard, BiasSettings.dti_sd, DonchevSettings, DonchevSettings.paths,
    DonchevSettings.seed, DonchevSettings.coefficients, DonchevSettings.appendix_coefficients, DonchevSettings.baseline,
    DonchevSettings.rate, DonchevSettings.unemployment, DonchevSettings.recovery, DonchevSettings.declines,
    DonchevSettings.featured_decline, DonchevSettings.horizons, DonchevSettings.pool, DonchevSettings.deal,
    DonchevSettings.example, DonchevSettings.rate_series, DonchevSettings.bias]
  config.economy: [EconomySettings, EconomySettings.fit_from, EconomySettings.exclude_years, EconomySettings.rate_shift,
    EconomySettings.slowest_reversion, EconomySettings.regional_loading_sd, EconomySettings.regional_half_life_years,
    EconomySettings.unemployment_threshold, EconomySettings.unemployment_band, EconomySettings.unemployment_band_pull,
    EconomySettings.unemployment_follows_prices]
  config.ekhaus: [Assistance, Assistance.max_infusions, Assistance.payments_per_infusion, Assistance.probability_at_mean,
    Timing, Timing.quiet_months, Timing.whole_months, Timing.lag_months, Reading, Reading.house_value,
    Reading.balance, Reading.ltv_width, Reading.timing, RateLine, RateLine.low_ltv, RateLine.low_rate,
    RateLine.high_rate, Contagion, Contagion.loans, Contagion.alpha, OwnPool, OwnPool.include, OwnPool.wait_for,
    OwnPool.redefault_multiplier, OwnPool.iterations, OwnPool.max_loans, EkhausSettings, EkhausSettings.iterations,
    EkhausSettings.seed, EkhausSettings.loans, EkhausSettings.horizon_months, EkhausSettings.interim_months,
    EkhausSettings.term_months, EkhausSettings.beta, EkhausSettings.categories, EkhausSettings.highest_ltv,
    EkhausSettings.rate_line, EkhausSettings.truncation_months, EkhausSettings.thresholds, EkhausSettings.claimed_threshold,
    EkhausSettings.budget, EkhausSettings.tight_budgets, EkhausSettings.assistance, EkhausSettings.example_ltv,
    EkhausSettings.contagion, EkhausSettings.stated, EkhausSettings.implied, EkhausSettings.own_pool]
  config.insurance: [PrimaryInsurance, PrimaryInsurance.ends_at_ltv, PrimaryInsurance.ends_at_term_share,
    PrimaryInsurance.claim_costs, PrimaryInsurance.rescission, PoolInsurance, PoolInsurance.limit, PoolInsurance.deductible,
    PoolInsurance.loan_limit, PoolInsurance.rescission, InsuranceSettings, InsuranceSettings.primary,
    InsuranceSettings.pool]
  config.kabai: [LoanFilter, LoanFilter.states, LoanFilter.first_vintage, LoanFilter.last_vintage, BehaviourSettings,
    BehaviourSettings.bands_file, BehaviourSettings.min_defaults, BehaviourSettings.min_band_defaults,
    BehaviourSettings.lookback_months, BehaviourSettings.max_lookback_months, VintageSettings, VintageSettings.months,
    VintageSettings.min_loans, VintageSettings.houses, PriceSettings, PriceSettings.index, PriceSettings.region,
    PriceSettings.until, PriceSettings.mean_block_months, PriceSettings.dispersion_a, PriceSettings.dispersion_b,
    PricingSettings, PricingSettings.paths, PricingSettings.rate, PricingSettings.term_months, PricingSettings.foreclosure_cost,
    PricingSettings.starting_ltvs, ReplaySettings, ReplaySettings.files, KabaiSettings, KabaiSettings.loans,
    KabaiSettings.behaviour, KabaiSettings.backtest, KabaiSettings.prices, KabaiSettings.pricing, KabaiSettings.replay]
  config.loading: [load_config, resolve_config, run_name]
  config.macro: [DownloadSettings, DownloadSettings.files, DownloadSettings.email, DownloadSettings.email_hosts,
    DownloadSettings.retries, DownloadSettings.wait_seconds, DownloadSettings.timeout_seconds, DownloadSettings.max_megabytes,
    MacroSettings, MacroSettings.dir, MacroSettings.max_carry_months, MacroSettings.house_prices, MacroSettings.nation,
    MacroSettings.rates, MacroSettings.date_order, MacroSettings.download, macro_folders]
  config.models: [FactorSettings, FactorSettings.judicial_states, FitSettings, FitSettings.until, BinningSettings,
    BinningSettings.bins, BinningSettings.span, HazardSettings, HazardSettings.specification, HazardSettings.default_factors,
    HazardSettings.prepay_factors, HazardSettings.curves, HazardSettings.ties, HazardSettings.max_missing,
    CrossCheckSettings, CrossCheckSettings.max_rows, BandSettings, BandSettings.width, BandSettings.count,
    BandSettings.ltv, BandSettings.confidence, SeveritySettings, SeveritySettings.factors, SeveritySettings.upper,
    SeveritySettings.assumed_mean, SeveritySettings.assumed_sd]
  config.rajaratnam: [Assumptions, Assumptions.default_months, Assumptions.copula_default_months, Assumptions.last_default_month,
    Assumptions.severity, Assumptions.long_run_rate, Assumptions.initial_rate, Assumptions.volatility,
    Assumptions.long_rate_years, Assumptions.term_months, Assumptions.first_month, Assumptions.psa_speed,
    Assumptions.discounting, Assumptions.changed, RajaratnamSettings, RajaratnamSettings.iterations, RajaratnamSettings.seed,
    RajaratnamSettings.balance, RajaratnamSettings.tranches, RajaratnamSettings.correlation, RajaratnamSettings.default_rate,
    RajaratnamSettings.risk_free_rate, RajaratnamSettings.coupon, RajaratnamSettings.reversion_speed,
    RajaratnamSettings.confidence, RajaratnamSettings.assumed, RajaratnamSettings.sensitivity_iterations,
    RajaratnamSettings.sensitivity]
  config.reference: [AssumedPrepayment, AssumedPrepayment.cpr_by_premium_change, AssumedPrepayment.premium_at_origination,
    AssumedPrepayment.multiple_by_ltv, AssumedPrepayment.balance_elasticity, AssumedPrepayment.typical_balance,
    AssumedPrepayment.burnout_multiple, AssumedPrepayment.ramp_months, AssumedSeverity, AssumedSeverity.cure_share,
    AssumedSeverity.mean, AssumedSeverity.sd, AssumedSeverity.typical_ltv, AssumedSeverity.ltv_slope,
    AssumedSeverity.sigma, ReferencePrimeSettings, ReferencePrimeSettings.observed_until, ReferencePrimeSettings.payments_behind,
    ReferencePrimeSettings.factors, ReferencePrimeSettings.loans_per_outcome, ReferencePrimeSettings.seed,
    ReferencePrimeSettings.ramp_months, ReferencePrimeSettings.prepayment, ReferencePrimeSettings.severity]
  config.reserves: [WeightedScenario, WeightedScenario.scenario, WeightedScenario.weight, StagingSettings,
    StagingSettings.stage_2_payments, StagingSettings.stage_3_payments, StagingSettings.pd_ratio, StagingSettings.pd_increase,
    CapitalSettings, CapitalSettings.correlation, CapitalSettings.level, CapitalSettings.pd_floor, CapitalSettings.lgd_floor,
    CapitalSettings.scaling, ReserveSettings, ReserveSettings.scenarios, ReserveSettings.discount_rate,
    ReserveSettings.staging, ReserveSettings.capital, ReserveSettings.segments]
  config.risk: [RatingTarget, RatingTarget.name, RatingTarget.expected_loss, Tranche, Tranche.name, Tranche.attachment,
    Tranche.detachment, ContributionSettings, ContributionSettings.level, ContributionSettings.window,
    ContributionSettings.loans_removed, SensitivitySettings, SensitivitySettings.bins, SensitivitySettings.sparse_below,
    RiskSettings, RiskSettings.levels, RiskSettings.ratings, RiskSettings.default_probabilities, RiskSettings.tranches,
    RiskSettings.contributions, RiskSettings.sensitivity]
  config.root: [Config, Config.name, Config.results_dir, Config.tape, Config.macro, Config.model, Config.as_of,
    Config.factors, Config.fit, Config.binning, Config.hazards, Config.cross_check, Config.bands, Config.severity,
    Config.insurance, Config.expert_terms, Config.multipliers, Config.seasoning, Config.economy, Config.backtest,
    Config.simulation, Config.risk, Config.scenarios, Config.stresses, Config.reserves, Config.deal, Config.reference_prime,
    Config.demo, Config.papers, Config.donchev, Config.ekhaus, Config.rajaratnam, Config.kabai, Config.is_demo]
  config.scenarios: [names_file]
  config.simulation: [SimulationSettings, SimulationSettings.paths, SimulationSettings.horizon_months,
    SimulationSettings.seed, SimulationSettings.shards, SimulationSettings.frailty, SimulationSettings.tail_paths,
    SimulationSettings.tail_level]
  config.tape: [TapeSettings, TapeSettings.format, TapeSettings.files, TapeSettings.default_definition,
    TapeSettings.cure_months, TapeSettings.anomaly_threshold, TapeSettings.shard_mb, TapeSettings.encoding,
    TapeSettings.decimal, TapeSettings.date_order, TapeSettings.sheet, TapeSettings.columns, TapeSettings.codes,
    TapeSettings.units, TapeSettings.assume, TapeSettings.period_months, TapeSettings.snapshot_month,
    TapeSettings.observed_from]
  config.validation: [SegmentSettings, SegmentSettings.ltv, SegmentSettings.fico, SegmentSettings.states,
    BacktestSettings, BacktestSettings.split, BacktestSettings.horizon_months, BacktestSettings.cohort_every_months,
    BacktestSettings.segments, BacktestSettings.bins, BacktestSettings.sub_periods]
  config.yaml_file: [read_yaml]
  contracts.adjustable: [resets_after, reset_rate]
  contracts.amortisation: [level_payment, scheduled_balance, scheduled_principal, payment_per_unit]
  contracts.workout: [Schedule, Schedule.owed, Schedule.payment, Schedule.interest, Schedule.principal,
    workout_schedule, ltv_triggered_payment]
  deals.break_even: [implied_collateral, break_even_rates]
  deals.pool_flows: [PoolFlows, PoolFlows.balance, PoolFlows.interest, PoolFlows.principal, PoolFlows.prepayment,
    PoolFlows.default, PoolFlows.recovery, PoolFlows.loss, PoolFlows.amounts, Collateral, Collateral.balance,
    Collateral.rate, Collateral.amortisation, Collateral.severity, Collateral.liquidation_months, Collateral.advances,
    Collateral.level_pay, project_pool]
  deals.simulated: [DealResults, DealResults.notes, DealResults.summary, DealResults.paths, DealResults.cash_flows,
    simulated_flows, run_deal]
  deals.speeds: [monthly_rate, psa_cpr, sda_cdr, richard_roll_cpr]
  deals.tranches: [tranche_loss, indicative_rating]
  deals.tranching: [attachment_for_probability, attachment_for_loss, measure_tranche, tranche_table]
  deals.valuation: [Valuation, Valuation.value, Valuation.average_life, Valuation.loss, Valuation.residual_value,
    Valuation.triggered, Valuation.interest, Valuation.principal, Valuation.balance, Valuation.join, value_notes]
  deals.waterfall: [Payments, Payments.interest, Payments.principal, Payments.balance, Payments.coupon,
    Payments.fee, Payments.residual, Payments.reserve, Payments.unpaid_costs, Payments.triggered, plain_deal,
    run_waterfall, in_order]
  errors: [InputError, notice, quietly]
  factors.definitions: [Situation, Situation.loans, Situation.economy, Situation.month, Situation.age,
    Situation.balance, Situation.rate, Situation.path, Situation.column, Situation.price, Situation.ltv,
    Situation.unemployment, Factor, Factor.label, Factor.compute, Factor.low, Factor.high, Factor.indicator,
    liquidation_months, compute_factor, require_factors]
  factors.formulas: [loan_to_value, relative_change, premium_change, burnt_out]
  factors.loans: [FactorBasis, FactorBasis.specification, FactorBasis.market_spread, FactorBasis.judicial_states,
    choose_basis, describe_loans, history_for, Loans, Loans.locate, Loans.take]
  factors.panel: [panel_situation, write_factor_panel]
  factors.specifications: []
  factors.terms: [Term, Term.factor, Term.knots, Term.values, Term.centre, Term.coefficient, Term.linear,
    Term.is_linear, Term.transform, Term.contribution, Predictor, Predictor.terms, Predictor.expert_terms,
    Predictor.all_terms, Predictor.sum_of_terms, usable_factors]
  figures.backtest: [rates_by_period, cohorts, draw_cohorts, vintages, segment_cohorts, calibration]
  figures.deal: [note_balances, note_losses]
  figures.donchev: [recovery_densities, lifetime_curves, scenario_fans, loan_distributions, pool_and_notes,
    timing_comparison, bias_on_synthetic_tapes, designs_on_tape]
  figures.economy: [fan_charts]
  figures.ekhaus: [infusion_paths, probability_of_assistance, change_by_threshold, loans_saved, truncation_and_contagion,
    own_pool_savings]
  figures.hazards: [univariate_curves, power_curves, baselines, recovery_of_truth, ltv_bands, ltv_bands_by_year]
  figures.kabai_data: [rate_history, single_houses, normality, outcomes, default_timing, realised_defaults,
    backtest_curves, grid_search, replay_against_delinquency]
  figures.kabai_products: [example_loan, example_losses, product_panels, payoff_zoom, internal_rates,
    direct_comparison]
  figures.performance: [speeds, vintages]
  figures.portfolio: [loss_distribution, cash_flows]
  figures.rajaratnam: [price_distribution]
  figures.reserves: [by_segment]
  figures.risk: [sensitivity, concentration]
  figures.scenarios: [scenario_paths, scenario_losses]
  figures.selection: [sub_periods]
  figures.severity: [severity_distribution]
  figures.stein: [prepayment_paths, insured_losses]
  figures.style: [panels, percent_axis, log_axis, date_axis, ordered_colours, mark_synthetic, save_figure]
  files.archives: [Source, Source.path, Source.layers, Source.form, Source.name, Source.open, Source.blocks,
    is_paperwork, unpack]
  files.cells: [Cells, Cells.lines, Cells.columns, Cells.broken, Cells.take, read_cells]
  files.dates: [parse_date, day_and_month, proven_orders, customary_order, are_packed]
  files.finding: [matching_files, files_in, common_folder, group_by_size]
  files.integrity: [checksum, write_atomically]
  files.limits: [check_expansion, check_columns]
  files.numbers: [tidy, is_missing, parse_number, decimal_marks]
  files.records: [find_delimiter, split_records]
  files.sheets: [Sheet, Sheet.source, Sheet.head, Sheet.delimiter, Sheet.encoding, Sheet.title, Sheet.records,
    Sheet.name, Body, Body.first_line, Body.width, Body.least_width, open_sheets, open_parquet]
  files.text: [TextBlocks]
  files.workbook: [read_sheets_as_text]
  files.writing: [as_text, write_csv]
  hazards.bands: [band_of, estimate_bands, estimate_bands_by_year]
  hazards.baseline: [smooth_baseline]
  hazards.binning: [UnivariateCurve, UnivariateCurve.bins, UnivariateCurve.rate_at, UnivariateCurve.power_curve,
    UnivariateCurve.accuracy_ratio, UnivariateCurve.shape, UnivariateCurve.as_term, bin_columns, screen_factors]
  hazards.cox: [CoxFit, CoxFit.coefficients, CoxFit.covariance, CoxFit.clustered_covariance, CoxFit.log_likelihood,
    CoxFit.null_log_likelihood, CoxFit.baseline, CoxFit.schoenfeld_residuals, CoxFit.rows, CoxFit.events,
    CoxFit.means, CoxFit.std_errors, CoxFit.clustered_std_errors, CoxFit.summary, fit_cox, fit_batches,
    fit_identified, require_enough_events]
  hazards.cross_check: [compare_with_lifelines]
  hazards.design: [Survey, Survey.rows, Survey.missing, Survey.extremes, Survey.events, Strata, Strata.of,
    survey, cox_rows]
  hazards.events: [require_events, months_at_risk]
  hazards.experience: [period_hazard, expected_events, status_scales]
  hazards.fitting: [FittedHazard, FittedHazard.model, FittedHazard.cox, FittedHazard.by_age, fit_hazards,
    cox_frame, fit_frame, coefficient_table]
  hazards.model: [stratum_name, HazardModel, HazardModel.baselines, HazardModel.status_scales, HazardModel.log_hazard,
    HazardModel.strata, HazardModel.log_baseline, exit_probabilities]
  hazards.newton: [UnidentifiedError, maximise]
  hazards.partial_likelihood: [Evaluation, Evaluation.beta, Evaluation.log_likelihood, Evaluation.score,
    Evaluation.at_risk, Evaluation.tied, Evaluation.hazard, Evaluation.relief, Evaluation.curvature, PartialLikelihood,
    PartialLikelihood.at_zero, PartialLikelihood.evaluate, PartialLikelihood.information, PartialLikelihood.cluster_scores,
    PartialLikelihood.schoenfeld_residuals]
  hazards.risk_sets: [Rows, Rows.start, Rows.stop, Rows.event, Rows.covariates, Rows.stratum, Rows.weight,
    Rows.cluster, Rows.take, Block, Block.x, Block.enter, Block.leave, Block.weight, Block.cluster, RiskSets,
    RiskSets.locate, RiskSets.from_slots, RiskSets.to_slots, RiskSets.cumulative, Design, Design.add,
    Design.mean_and_spread, Design.blocks, Design.sample, Design.close]
  hazards.selection: [check_signs, variance_inflation, proportional_hazards, fit_sub_periods, equality_p_values,
    sample_for_diagnosis, diagnose_hazards]
  hazards.spill: [Spill, Spill.append, Spill.close]
  launcher.dependencies: [library_files, declare_settings, fingerprint]
  launcher.lock: [claim_results, step_at_work, launch_file]
  launcher.manifest: [Manifest, Manifest.config, Manifest.seeds, Manifest.code, Manifest.environment,
    Manifest.inputs, Manifest.outputs, write_manifest, output_files, flattened, is_path]
  launcher.plan: [Plan, Plan.results, Plan.tape_files, Plan.tape_shards, Plan.macro_files, Plan.has_history,
    Plan.models, plan_run, exit_on_input_error]
  launcher.profiles: [split_profiles, combine_profiles]
  launcher.progress: [Progress, Progress.a_job_failed, Progress.failure, Progress.read, Progress.tick,
    Progress.ticking]
  launcher.run: [run_workflow]
  launcher.step: [step]
  launcher.verification: [Verdict, Verdict.matching, Verdict.differences, Verdict.remarks, verify_run]
  macro.autoregression: [lagged, changes, regress, slope_variance, reverts, match_variances]
  macro.bootstrap: [bootstrap_growth, dispersion_variance, disperse_houses]
  macro.cir: [CIR, CIR.speed, CIR.mean, CIR.volatility, CIR.advance, CIR.advance_euler, CIR.bond_terms,
    CIR.zero_yield]
  macro.combining: [combine]
  macro.curve: [RateFactor, RateFactor.risk_price, YieldCurve, YieldCurve.factors, YieldCurve.shift, YieldCurve.noise,
    YieldCurve.fit, YieldCurve.states, YieldCurve.par_yield, YieldCurve.simulated_yield, YieldCurve.errors,
    YieldCurve.simulate]
  macro.dated: [read_dated, own_region]
  macro.economy: [Economy, Economy.first_month, Economy.price_regions, Economy.labour_regions, Economy.prices,
    Economy.unemployment, Economy.mortgage_rate, Economy.index_rate, Economy.treasury_10y, Economy.months,
    Economy.paths, Economy.last_month, Economy.second_lowest_mortgage_rate]
  macro.fan: [fan_table, swing_table]
  macro.fetching: [fetch_macro]
  macro.headers: [Column, Column.series, Column.region, Column.months_late, column_for, says_percent]
  macro.history: [MacroHistory, MacroHistory.load, MacroHistory.until, MacroHistory.last_month, MacroHistory.regions,
    MacroHistory.parent, MacroHistory.monthly, MacroHistory.window, MacroHistory.index_rate, MacroHistory.economy,
    MacroHistory.require_cover, MacroHistory.coverage, MacroHistory.report_gaps, level_of]
  macro.kalman: [unscented_filter]
  macro.metros: [match_metros, first_state]
  macro.model: [Start, Start.factors, Start.mortgage_changes, Start.prices, Start.unemployment, EconomyModel,
    EconomyModel.as_of, EconomyModel.settings, EconomyModel.curve, EconomyModel.curve_rmse, EconomyModel.curve_error_lag,
    EconomyModel.index_spread, EconomyModel.mortgage_rate, EconomyModel.prices, EconomyModel.unemployment,
    EconomyModel.parents, EconomyModel.start, EconomyModel.rmse, EconomyModel.restarted, EconomyModel.parameters,
    fit_economy]
  macro.paths: [simulate_economy, complete_economy]
  macro.prices: [PriceEquation, PriceEquation.constant, PriceEquation.loading, PriceEquation.pull, PriceEquation.lag1,
    PriceEquation.lag2, PriceEquation.sigma, PriceEquation.fit_nation, PriceEquation.fit_region, PriceEquation.start,
    PriceEquation.run]
  macro.publishers: [us_region, read_fhfa, read_bls_series, read_bls_areas, read_bls_states, read_fmhpi_sheet,
    read_fmhpi_master]
  macro.readers: [read_observations, read_file]
  macro.scenario_files: [Point, Point.place, Point.quantity, Point.region, Point.month, Point.dated, Point.value,
    Scenario, Scenario.entry, Scenario.name, Scenario.files, Scenario.points, read_scenarios, read_scenario]
  macro.scenarios: [continue_history, follow_points, national_path]
  macro.shocks: [Shocks]
  macro.spreads: [SpreadEquation, SpreadEquation.mean, SpreadEquation.lag, SpreadEquation.loading, SpreadEquation.sigma,
    SpreadEquation.lowest, SpreadEquation.fit, SpreadEquation.run, MortgageEquation, MortgageEquation.treasury,
    MortgageEquation.libor_spread, MortgageEquation.slope, MortgageEquation.lag1, MortgageEquation.lag2,
    MortgageEquation.pull, MortgageEquation.mean_spread, MortgageEquation.sigma, MortgageEquation.lowest_spread,
    MortgageEquation.fit, MortgageEquation.run]
  macro.table: [label, each, observations, Table, Table.header_line, Table.below, Table.rows, Table.is_unicode,
    Table.error, Table.refuse, Table.numbers, Table.prices, Table.whole, Table.period_ends, Table.months]
  macro.unemployment: [UnemploymentEquation, UnemploymentEquation.constant, UnemploymentEquation.lag1,
    UnemploymentEquation.lag2, UnemploymentEquation.surge, UnemploymentEquation.threshold, UnemploymentEquation.pull,
    UnemploymentEquation.band_pull, UnemploymentEquation.band, UnemploymentEquation.loadings, UnemploymentEquation.sigma,
    UnemploymentEquation.largest_change, UnemploymentEquation.fit_nation, UnemploymentEquation.fit_region,
    UnemploymentEquation.run]
  macro.units: [rate_divisors]
  memory: [peak_megabytes]
  months: [month_number, parse_month, format_month, to_months, to_dates, year_of]
  report.chapter: [Chapter, Chapter.headline, Chapter.heading, Chapter.text, Chapter.bullets, Chapter.skipped,
    Chapter.figure, Chapter.table, Chapter.save, read_chapter]
  report.chapters.backtest: [build]
  report.chapters.bands: [build]
  report.chapters.binning: [build]
  report.chapters.deal: [build]
  report.chapters.donchev: [build]
  report.chapters.donchev_fits: [add_tape_fit, add_bias]
  report.chapters.economy: [build]
  report.chapters.ekhaus: [build]
  report.chapters.hazards: [build]
  report.chapters.kabai: [build]
  report.chapters.kabai_pricing: [add_pricing, add_replay, add_pool]
  report.chapters.performance: [build]
  report.chapters.pool: [build]
  report.chapters.portfolio: [build]
  report.chapters.rajaratnam: [build]
  report.chapters.replication: [build]
  report.chapters.reserves: [build]
  report.chapters.risk: [build]
  report.chapters.scenarios: [build]
  report.chapters.selection: [build]
  report.chapters.severity: [build]
  report.chapters.stein: [build]
  report.chapters.tape: [build]
  report.notebooks: [execute_notebook]
  report.page: [render_report]
  report.removals: [add_removals]
  report.results: [find_run, headlines, show]
  report.scores: [add_scorecard]
  report.tables: [format_table, column_kinds, to_latex]
  report.workbook: [write_workbook]
  resources: []
  risk.capital: [risk_weight, irb_capital, economic_capital]
  risk.contributions: [tail_contributions, compare_removals]
  risk.importance: [Tilt, Tilt.seed, Tilt.shift, Tilt.fit, Tilt.weights, Tilt.economy, tail_weights, weighted_quantile,
    weighted_measures, sample_tail]
  risk.measures: [Estimate, Estimate.value, Estimate.std_error, mean, quantile_rank, value_at_risk, expected_shortfall,
    tail_expected_loss, summarise_portfolio]
  risk.one_factor: [conditional_pd, default_rate_quantile, copula_default_rates]
  risk.reserves: [lifetime_months, credit_losses, origination_pd, assign_stages, weigh_reserves, scenario_totals,
    reserve_segments, sum_by_segment]
  seeds: [stream]
  severity.beta: [Beta, Beta.alpha, Beta.beta, Beta.upper, Beta.from_moments, Beta.mean, Beta.cdf, Beta.quantile,
    Beta.draw]
  severity.defaults: [describe_defaults]
  severity.fitting: [fit_severity]
  severity.insurance: [primary_payment, policy_in_force, pool_payments]
  severity.model: [SeverityModel, SeverityModel.distribution, SeverityModel.cure_share, SeverityModel.intercept,
    SeverityModel.sigma, SeverityModel.assumed, SeverityModel.mean_score, SeverityModel.at_score, SeverityModel.draw,
    SeverityModel.outcomes, SeverityModel.expected]
  simulation.blocks: [BlockResult, BlockResult.loan, BlockResult.path, BlockResult.month, BlockResult.balance,
    BlockResult.losses, BlockResult.prepaid, BlockResult.cash_flows, PoolSimulator, PoolSimulator.run_block,
    past_of, draw_clocks]
  simulation.expectation: [Expectation, Expectation.loans, Expectation.months, ExpectedMonth, ExpectedMonth.step,
    ExpectedMonth.defaults, ExpectedMonth.prepays, ExpectedMonth.paying, ExpectedMonth.loss_if_default,
    expected_months, expect_along]
  simulation.expert: [add_expert_terms]
  simulation.kernel: [run_loans]
  simulation.kernel_inputs: [KernelPool, KernelPool.loans, KernelPool.schedules, KernelPool.segments,
    KernelPool.spans, KernelPool.build]
  simulation.lanes: [exp]
  simulation.losses: [DrawnLosses, DrawnLosses.gross, DrawnLosses.primary_insurance, DrawnLosses.pool_insurance,
    DrawnLosses.net, draw_losses, expected_losses]
  simulation.models: [LoanModels, LoanModels.default, LoanModels.prepay, LoanModels.severity, LoanModels.load,
    LoanModels.named]
  simulation.overrides: [apply_multipliers]
  simulation.pool: [outstanding_pool, entering_pool, origination_pool, scheduled_pool]
  simulation.projection: [ProjectedMonth, ProjectedMonth.situation, ProjectedMonth.before_maturity, ProjectedMonth.default,
    ProjectedMonth.prepay, ProjectedMonth.principal, months_to_maturity, log_adjustment, project, rate_ceiling]
  simulation.reference: [simulate_reference]
  simulation.review: [notice_hindsight, review_pool]
  simulation.scenarios: [scenario_economy, summarise_scenario]
  simulation.seasoning: [mid_course_scales, report_scales, record_to_date]
  simulation.shards: [shard_blocks, run_blocks, write_shard, gather_paths, gather_loans, read_cash_flows,
    mean_cash_flows, in_threads]
  simulation.worst_paths: [paths_to_keep, WorstPathWriter, WorstPathWriter.add, WorstPaths, WorstPaths.folders,
    WorstPaths.losses, WorstPaths.balances, WorstPaths.kept, WorstPaths.by_loan, WorstPaths.by_path]
  states: []
  stored: [Record, Stored, Stored.format_version, Stored.save, Stored.load]
  studies.donchev.bias: [synthetic_rows, estimate_on_synthetic_tapes, summarise_bias]
  studies.donchev.claims: [measure_paper, measure_bias, measure_tape]
  studies.donchev.designs: [design_rows, fit_design]
  studies.donchev.example: [example_model, example_curves, example_default_probability, example_scenarios,
    example_draws]
  studies.donchev.fitting: [TapeFits, TapeFits.fits, TapeFits.coefficients, TapeFits.covariances, TapeFits.baselines,
    tape_rows, fit_tape]
  studies.donchev.intensity: [Intensity, Intensity.coefficients, Intensity.ages, Intensity.cumulative,
    Intensity.constant, Intensity.from_fit, Intensity.through, Intensity.loan_factors, Intensity.scaled,
    Intensity.baseline, Intensity.relative_risk, Intensity.distribution, Intensity.default_probability,
    require_numbers]
  studies.donchev.notes: [note_layers, note_losses]
  studies.donchev.pool: [Case, Case.model, Case.scenario, Case.recovery, Case.timing, after_decline, pool_losses,
    calibrate]
  studies.donchev.scenarios: [Scenario, Scenario.unemployment, Scenario.rate, Scenario.paths, Scenario.months,
    Scenario.until, Scenario.take, simulate_scenarios]
  studies.donchev.storm: [Variant, Variant.coefficients, Variant.recovery, Variant.timing, Variant.stacked,
    StormResults, StormResults.baselines, StormResults.losses, StormResults.summary, StormResults.notes,
    variants, simulate_storm, describe_losses, describe_notes]
  studies.ekhaus.appendices: [probability_curve, factor_curves, moment_table, ratio_series, measure_formulas]
  studies.ekhaus.claims: [value_for_money, by_budget, by_scenario, best_threshold, best_thresholds, measure_claims]
  studies.ekhaus.closed_form: [expected_outcomes, check_stated]
  studies.ekhaus.engine: [Policy, Policy.threshold, Policy.policy, Policy.budget, Outcomes, Outcomes.summary,
    Outcomes.months, simulate_assistance]
  studies.ekhaus.events: [Events, Events.month, Events.loan, Events.infusions, Events.payment, Events.paid_off,
    Events.eligible, Events.chosen, draw_events]
  studies.ekhaus.experiments: [budget_of, scenario_name, category_name, run_reading, scenario_rows, trajectories,
    by_measure]
  studies.ekhaus.formulas: [ltv_hazard, default_time, truncation_factor, contagion_factor, truncated_moments,
    printed_ratio, assistance_probability]
  studies.ekhaus.measures: [measure_tables]
  studies.ekhaus.own_pool: [MonthlyHazards, MonthlyHazards.balance, MonthlyHazards.payment, MonthlyHazards.default,
    MonthlyHazards.prepay, MonthlyHazards.maturity, MonthlyHazards.from_models, MonthlyHazards.wait, MonthlyHazards.expected_default_share,
    median_path, sample_loans, compare_policies]
  studies.ekhaus.pools: [Waits, Waits.months, Waits.relative, Waits.paid_off, Pool, Pool.balance, Pool.payment,
    Pool.wait, ConstantHazards, ConstantHazards.balance, ConstantHazards.payment, ConstantHazards.hazard,
    ConstantHazards.cutoff, ConstantHazards.from_table, ConstantHazards.wait, paper_pool]
  studies.kabai.backtest: [Vintage, Vintage.year, Vintage.loans, Vintage.realised, Vintage.unprepaid,
    Vintage.ltv, Vintage.levels, Vintage.simulate, realised_curves, gather_vintages, compare_models]
  studies.kabai.behaviour: [BandBehaviour, BandBehaviour.width, BandBehaviour.monthly_pd, BandBehaviour.lookback_months,
    BandBehaviour.from_bands, BandBehaviour.from_tables, threshold, double_trigger, pool_thin_bands, read_bands]
  studies.kabai.claims: [measure_claims]
  studies.kabai.estimation: [Tape, Tape.loans, Tape.panel, estimate_behaviour]
  studies.kabai.example: [example_tables, measure_example]
  studies.kabai.flows: [Book, Book.ltv, Book.rate, Book.term_months, Book.houses, Book.schedule, Book.true_value,
    Book.select, survival_before, expected_flows, total_cost, cumulative_curves, internal_rate]
  studies.kabai.option: [longstaff_schwartz]
  studies.kabai.population: [passes, describe_filter, with_starting_ltv, draw_vintages, describe_defaults,
    count_by_year_and_band, tabulate_bands]
  studies.kabai.price_claims: [by_ltv, option, costs, returns, replay]
  studies.kabai.prices: [Houses, Houses.index, Houses.own, Houses.trend, Houses.around, observed_levels,
    state_index, PriceSample, PriceSample.growth, PriceSample.description, PriceSample.settings, PriceSample.gather,
    PriceSample.draw, price_tables, normality_test]
  studies.kabai.pricing: [price_by_ltv, price_pool, price_products, value_option]
  studies.kabai.replay: [read_originations, replay_vintages, mean_outcomes]
  studies.kabai.results: [save_tables, load_tables, stack]
  studies.rajaratnam.experiments: [run_experiments, summarise_prices, compare_means, vary_assumptions]
  studies.rajaratnam.measuring: [measure]
  studies.rajaratnam.pricing: [simulate_prices]
  studies.reference.assumptions: [assumed_prepayment, assumed_severity]
  studies.reference.estimation: [Histories, Histories.terms, Histories.x, Histories.exposure, Histories.prepay,
    Histories.defaulted, Histories.weight, Histories.of, sample_by_outcome, vintage_of, baseline_shape,
    trace, ever_defaults, estimate, as_model, coefficient_table]
  studies.reference.holdout: [leave_vintages_out]
  studies.scorecard: [Measured, Measured.exhibit, Measured.item, Measured.reproduced, Measured.reading,
    Measured.sampling_error, Measured.calibrated, Measured.data, Measured.note, measured_table, read_published,
    score, count_verdicts, count_items, list_exhibits]
  studies.stein.examples: [insurance_payments, cleaned_scores, insured_losses, loss_histograms, example_loan,
    prepayment_paths]
  studies.stein.measuring: [measure_examples, measure_signs, measure_claims]
  studies.tables: [select, read_rows]
  synthetic.agency_fields: [percent, per_report, sale_accounts, write_fields]
  synthetic.economy: [SyntheticEconomy, SyntheticEconomy.metros, SyntheticEconomy.prices, SyntheticEconomy.unemployment,
    SyntheticEconomy.treasury, SyntheticEconomy.mortgage_rate, SyntheticEconomy.libor, generate_economy]
  synthetic.fannie_files: [write_fannie_pair, write_fannie_file]
  synthetic.freddie_files: [write_freddie_files]
  synthetic.loans: [SyntheticTape, SyntheticTape.loans, SyntheticTape.reports, true_baseline, true_coefficients,
    generate_tape]
  synthetic.macro_files: [write_macro_files]
  synthetic.table_files: [terms_table, reports_table, spells_table, snapshot_table]
  tape.agencies: [agency_loans, agency_exits, agency_delinquency]
  tape.anomalies: [flag_anomalies]
  tape.arrow: [as_arrow]
  tape.checks: [check_settings, check_parts, nothing_left, give_notices]
  tape.cleaning: [clean_tape, clean_shards]
  tape.dcr: [read]
  tape.fannie: [read]
  tape.freddie: [read]
  tape.headers: [match_headers, chosen_headers, require_field]
  tape.inspection: [inspect_tape]
  tape.intake: [Intake, Intake.batches, Intake.add_reports, Intake.describe, Intake.add_terms, Intake.described]
  tape.layouts: [Layout, Layout.publisher, Layout.title, Layout.role, Layout.widths, Layout.marks, Layout.fields,
    Layout.fits]
  tape.ledger: [Ledger, Ledger.page, Ledger.write_rejected, Ledger.quality_table, Page, Page.ledger, Page.table,
    Page.level, Page.at, Page.record, Page.flag, Page.change, Page.fill, Page.erase, Page.reject, Page.drop]
  tape.loan_table: [gather_loans, sort_by_id, write_loans]
  tape.outcomes: [Outcomes, Outcomes.outcome, Outcomes.last_month, Outcomes.sold, Outcomes.cured, find_outcomes]
  tape.own_tables: [read_panel, read_single_rows, read_terms]
  tape.panel: [Calendar, Calendar.step, Calendar.shift, Totals, Totals.rows, Totals.defaults, Totals.prepayments,
    Totals.gaps, Totals.seriously_late, write_panel]
  tape.reading: [recognise_tape, read_parts]
  tape.recognition: [Part, Part.sheet, Part.layout, Part.title, Part.role, Part.body, Part.columns, Part.header,
    Part.label, Part.unused, tape_shape, kind_of, data_files, find_parts, find_shape]
  tape.reports: [Reports, Reports.take, Reports.drop, Reports.first_month, Reports.last_month, Reports.opens_loan,
    Reports.closes_loan, Reports.latest_known, clean_reports]
  tape.rules: [drop_repeats, correct_typing, apply_business_rules]
  tape.schema: [FileRecord, FileRecord.name, FileRecord.holds, FileRecord.rows, FileRecord.columns, FileRecord.unused,
    TapeSummary, TapeSummary.format, TapeSummary.kind, TapeSummary.period_months, TapeSummary.first_month,
    TapeSummary.last_month, TapeSummary.loans, TapeSummary.rows, TapeSummary.defaults, TapeSummary.prepayments,
    TapeSummary.files, TapeSummary.complete, TapeSummary.as_of_month]
  tape.shards: [read_shard, take_up_shards]
  tape.single_rows: [date_snapshot, report_snapshot, report_spells]
  tape.spelling: [Spelling, Spelling.decimals, Spelling.orders, Spelling.packed, Spelling.units, Spelling.negated,
    Spelling.divisor, Spelling.describe, find_spelling]
  tape.spool: [Spool, Spool.number, Spool.add, Spool.copy_from, Spool.groups]
  tape.tables: [read_table, read_batches, write_batches, loan_places, period_ends, rows_until, Panel,
    Panel.source, Panel.until, Panel.scratch, Panel.batch_rows, Panel.of, Panel.up_to, Panel.batches,
    Panel.whole_loans, Panel.column, Panel.rows_by_loan, Panel.read_loans, Panel.sample]
  tape.terms: [complete_terms, share_owed, payments_made]
  tape.values: [Values, Values.part, Values.file, Values.cells, Values.spelling, Values.settings, Values.page,
    Values.has, Values.take, Values.frame, Values.field, Values.ids, Values.number, Values.month, Values.word,
    Values.decode]
  tape.vocabulary: [meaning, check_codes, agency_exit, payments_behind, name_of, metro_of]
  validation.backtest: [Sample, Sample.name, Sample.models, Sample.fitted_to, Sample.first, Sample.last,
    run_backtests]
  validation.cohorts: [cumulative_incidence, follow_cohorts, follow_vintages, count_exits, add_counts,
    compare_counts, default_probabilities]
  validation.performance: [monthly_speeds, vintage_curves, roll_rates]
  validation.predictions: [predict_periods, auc, auc_of_counts, ratio, sums_by_period, rates_by_period]
  validation.segments: [segment_loans]
  validation.sensitivity: [sensitivities, slopes]
  validation.split: [count_periods, split_month]
  validation.stability: [Populations, Populations.add, Populations.stability_index, Stability, Stability.add,
    Stability.table]
  validation.tally: [Tally, Tally.add, Tally.summary, Tally.calibration]
settings: [name, results_dir, tape.format, tape.files, tape.default_definition, tape.cure_months, tape.anomaly_threshold,
  tape.shard_mb, tape.encoding, tape.decimal, tape.date_order, tape.sheet, tape.columns, tape.codes, tape.units,
  tape.assume, tape.period_months, tape.snapshot_month, tape.observed_from, macro.dir, macro.max_carry_months,
  macro.house_prices, macro.nation, macro.rates, macro.date_order, macro.download.email, macro.download.email_hosts,
  macro.download.retries, macro.download.wait_seconds, macro.download.timeout_seconds, macro.download.max_megabytes,
  macro.download.files, model, as_of, simulation.paths, simulation.horizon_months, simulation.seed, simulation.shards,
  simulation.frailty, simulation.tail_paths, simulation.tail_level, scenarios, papers, factors.judicial_states,
  fit.until, binning.bins, binning.span, hazards.specification, hazards.default_factors, hazards.prepay_factors,
  hazards.curves, hazards.ties, hazards.max_missing, cross_check.max_rows, bands.width, bands.count, bands.ltv,
  bands.confidence, severity.factors, severity.upper, severity.assumed_mean, severity.assumed_sd, insurance.primary.ends_at_ltv,
  insurance.primary.ends_at_term_share, insurance.primary.claim_costs, insurance.primary.rescission, insurance.pool.limit,
  insurance.pool.deductible, insurance.pool.loan_limit, insurance.pool.rescission, expert_terms, multipliers,
  seasoning.by_status, seasoning.mid_course, seasoning.window_months, economy.fit_from, economy.exclude_years,
  economy.rate_shift, economy.slowest_reversion, economy.regional_loading_sd, economy.regional_half_life_years,
  economy.unemployment_threshold, economy.unemployment_band, economy.unemployment_band_pull, economy.unemployment_follows_prices,
  stresses.baseline, stresses.adverse.price_change, stresses.adverse.unemployment_change, stresses.severe.price_change,
  stresses.severe.unemployment_change, stresses.severe.treasury_10y_change, stresses.rates-up.treasury_3m_change,
  stresses.rates-up.treasury_10y_change, stresses.rates-down.treasury_3m_change, stresses.rates-down.treasury_10y_change,
  backtest.split, backtest.horizon_months, backtest.cohort_every_months, backtest.segments.ltv, backtest.segments.fico,
  backtest.segments.states, backtest.bins, backtest.sub_periods, risk.levels, risk.ratings, risk.default_probabilities,
  risk.tranches, risk.contributions.level, risk.contributions.window, risk.contributions.loans_removed,
  risk.sensitivity.bins, risk.sensitivity.sparse_below, reserves.scenarios, reserves.discount_rate, reserves.staging.stage_2_payments,
  reserves.staging.stage_3_payments, reserves.staging.pd_ratio, reserves.staging.pd_increase, reserves.capital.correlation,
  reserves.capital.level, reserves.capital.pd_floor, reserves.capital.lgd_floor, reserves.capital.scaling,
  reserves.segments.ltv, reserves.segments.fico, reserves.segments.states, deal.notes, deal.principal,
  deal.servicing_fee, deal.excess_spread, deal.reserve, deal.loss_trigger, deal.discount_rate, demo.loans,
  demo.seed, donchev.paths, donchev.seed, donchev.coefficients.dti, donchev.coefficients.unemployment,
  donchev.coefficients.rate, donchev.appendix_coefficients.dti, donchev.appendix_coefficients.unemployment,
  donchev.appendix_coefficients.rate, donchev.baseline.yearly, donchev.baseline.mean_loss, donchev.rate.start,
  donchev.rate.speed, donchev.rate.mean, donchev.rate.volatility, donchev.unemployment.start, donchev.unemployment.volatility,
  donchev.unemployment.drifts.standard, donchev.unemployment.drifts.base, donchev.unemployment.drifts.stress,
  donchev.recovery.mean, donchev.recovery.sd, donchev.recovery.stated_alpha, donchev.recovery.stated_beta,
  donchev.declines, donchev.featured_decline, donchev.horizons, donchev.pool.loans, donchev.pool.dti,
  donchev.pool.age, donchev.deal.excess_spread, donchev.deal.notes, donchev.example.dti, donchev.example.age,
  donchev.example.defaulted_by_now, donchev.example.defaulted_in_a_year, donchev.example.paths, donchev.rate_series,
  donchev.bias.tapes, donchev.bias.loans, donchev.bias.months, donchev.bias.default_hazard, donchev.bias.prepay_hazard,
  donchev.bias.dti_sd, ekhaus.iterations, ekhaus.seed, ekhaus.loans, ekhaus.horizon_months, ekhaus.interim_months,
  ekhaus.term_months, ekhaus.beta, ekhaus.categories, ekhaus.highest_ltv, ekhaus.rate_line.low_ltv, ekhaus.rate_line.low_rate,
  ekhaus.rate_line.high_rate, ekhaus.truncation_months, ekhaus.thresholds, ekhaus.claimed_threshold, ekhaus.budget,
  ekhaus.tight_budgets, ekhaus.assistance.max_infusions, ekhaus.assistance.payments_per_infusion, ekhaus.assistance.probability_at_mean,
  ekhaus.example_ltv, ekhaus.contagion.loans, ekhaus.contagion.alpha, ekhaus.stated.house_value, ekhaus.stated.balance,
  ekhaus.stated.ltv_width, ekhaus.stated.timing.quiet_months, ekhaus.stated.timing.whole_months, ekhaus.stated.timing.lag_months,
  ekhaus.implied.house_value, ekhaus.implied.balance, ekhaus.implied.ltv_width, ekhaus.implied.timing.quiet_months,
  ekhaus.implied.timing.whole_months, ekhaus.implied.timing.lag_months, ekhaus.own_pool.include, ekhaus.own_pool.wait_for,
  ekhaus.own_pool.redefault_multiplier, ekhaus.own_pool.iterations, ekhaus.own_pool.max_loans, rajaratnam.iterations,
  rajaratnam.seed, rajaratnam.balance, rajaratnam.tranches, rajaratnam.correlation, rajaratnam.default_rate,
  rajaratnam.risk_free_rate, rajaratnam.coupon, rajaratnam.reversion_speed, rajaratnam.confidence, rajaratnam.assumed.default_months,
  rajaratnam.assumed.copula_default_months, rajaratnam.assumed.last_default_month, rajaratnam.assumed.severity,
  rajaratnam.assumed.long_run_rate, rajaratnam.assumed.initial_rate, rajaratnam.assumed.volatility, rajaratnam.assumed.long_rate_years,
  rajaratnam.assumed.term_months, rajaratnam.assumed.first_month, rajaratnam.assumed.psa_speed, rajaratnam.assumed.discounting,
  rajaratnam.sensitivity_iterations, rajaratnam.sensitivity, kabai.loans.states, kabai.loans.first_vintage,
  kabai.loans.last_vintage, kabai.behaviour.bands_file, kabai.behaviour.min_defaults, kabai.behaviour.min_band_defaults,
  kabai.behaviour.lookback_months, kabai.behaviour.max_lookback_months, kabai.backtest.months, kabai.backtest.min_loans,
  kabai.backtest.houses, kabai.prices.index, kabai.prices.region, kabai.prices.until, kabai.prices.mean_block_months,
  kabai.prices.dispersion_a, kabai.prices.dispersion_b, kabai.pricing.paths, kabai.pricing.rate, kabai.pricing.term_months,
  kabai.pricing.foreclosure_cost, kabai.pricing.starting_ltvs, kabai.replay.files, kabai.replay.months,
  kabai.replay.min_loans, kabai.replay.houses, reference_prime.observed_until, reference_prime.payments_behind,
  reference_prime.factors, reference_prime.loans_per_outcome, reference_prime.seed, reference_prime.ramp_months,
  reference_prime.prepayment.cpr_by_premium_change, reference_prime.prepayment.premium_at_origination,
  reference_prime.prepayment.multiple_by_ltv, reference_prime.prepayment.balance_elasticity, reference_prime.prepayment.typical_balance,
  reference_prime.prepayment.burnout_multiple, reference_prime.prepayment.ramp_months, reference_prime.severity.cure_share,
  reference_prime.severity.mean, reference_prime.severity.sd, reference_prime.severity.typical_ltv, reference_prime.severity.ltv_slope,
  reference_prime.severity.sigma]
