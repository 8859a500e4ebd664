# The public names. `__init__.py` reads this list, and loads each on first use.

from .adoptions.fit import fit_adoptions as fit_adoptions
from .adoptions.future.forecast import AdoptionForecast as AdoptionForecast
from .adoptions.future.seeds import Seeds as Seeds
from .adoptions.future.seeds import seeds as seeds
from .adoptions.result import AdoptionFit as AdoptionFit
from .briefings.writing import write_report as write_report
from .errors import BassfitError as BassfitError
from .families.fit import fit_family as fit_family
from .families.forecast import FamilyForecast as FamilyForecast
from .families.forecast import FamilyWhatIf as FamilyWhatIf
from .families.result import FamilyFit as FamilyFit
from .fitting.against import Comparison as Comparison
from .fitting.cautions import PlanWarning as PlanWarning
from .fitting.fit import fit as fit
from .fitting.forecast import Forecast as Forecast
from .fitting.networks.local_gain import LocalGain as LocalGain
from .fitting.orders.order import Order as Order
from .fitting.orders.target import Target as Target
from .fitting.result import Fit as Fit
from .fitting.spending.best_plan import BestPlan as BestPlan
from .fitting.spending.past import PastPromotions as PastPromotions
from .fitting.text.trust import ConvergenceWarning as ConvergenceWarning
from .fitting.what_if import WhatIf as WhatIf
from .inference.model.spec import ModelSpec as ModelSpec
from .inference.sampling.convergence import Convergence as Convergence
from .loading import load as load
from .networks.builders import barabasi_albert as barabasi_albert
from .networks.builders import complete_graph as complete_graph
from .networks.builders import lattice as lattice
from .networks.builders import small_world as small_world
from .networks.graphs import Network as Network
from .networks.names import as_network as as_network
from .past_launches.learning import learn_prior as learn_prior
from .past_launches.pooling import fit_pooled as fit_pooled
from .past_launches.prelaunch import prelaunch as prelaunch
from .portfolio.result import Portfolio as Portfolio
from .portfolio.run import FailedSeriesWarning as FailedSeriesWarning
from .portfolio.run import forecast_portfolio as forecast_portfolio
from .portfolio.total.result import Total as Total
from .results.result import Result as Result
from .sales.reader import read_sales as read_sales
from .sales.series import Sales as Sales
from .simulation.curve import adoption as adoption
from .simulation.result import Simulation as Simulation
from .simulation.rivals import RivalSimulation as RivalSimulation
from .simulation.rivals import simulate_rivals as simulate_rivals
from .simulation.simulate import simulate as simulate
from .tracking.result import Tracking as Tracking
from .tracking.track import track as track
from .validation.backtest.result import Backtest as Backtest
from .validation.backtest.run import backtest as backtest
from .validation.networks.result import NetworkCorrections as NetworkCorrections
from .validation.networks.run import network_corrections as network_corrections
from .validation.recovery.result import Validation as Validation
from .validation.recovery.run import validate as validate

__version__: str
__all__ = [
    "AdoptionFit",
    "AdoptionForecast",
    "Backtest",
    "BassfitError",
    "BestPlan",
    "Comparison",
    "Convergence",
    "ConvergenceWarning",
    "FailedSeriesWarning",
    "FamilyFit",
    "FamilyForecast",
    "FamilyWhatIf",
    "Fit",
    "Forecast",
    "LocalGain",
    "ModelSpec",
    "Network",
    "NetworkCorrections",
    "Order",
    "PastPromotions",
    "PlanWarning",
    "Portfolio",
    "Result",
    "RivalSimulation",
    "Sales",
    "Seeds",
    "Simulation",
    "Target",
    "Total",
    "Tracking",
    "Validation",
    "WhatIf",
    "adoption",
    "as_network",
    "backtest",
    "barabasi_albert",
    "complete_graph",
    "fit",
    "fit_adoptions",
    "fit_family",
    "fit_pooled",
    "forecast_portfolio",
    "lattice",
    "learn_prior",
    "load",
    "network_corrections",
    "prelaunch",
    "read_sales",
    "seeds",
    "simulate",
    "simulate_rivals",
    "small_world",
    "track",
    "validate",
    "write_report",
]
