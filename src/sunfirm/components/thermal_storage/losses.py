"""The heat that the store loses, in one form for the simple tank and for two salt tanks."""

from dataclasses import dataclass

from sunfirm.components.base.kind import KW_PER_MW
from sunfirm.components.thermal_storage.spec import ThermalStorage


@dataclass(frozen=True, kw_only=True)
class StorageLosses:
    kept_per_hour: float = 1.0
    """Share of the level that is left after an hour."""
    mw_per_mwh_size: float = 0.0
    constant_mw: float = 0.0
    """Applies once a block is built."""
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0


def storage_losses(store: ThermalStorage | None) -> StorageLosses:
    """Pilotti et al. eq. 21-22, with each tank's content written in terms of level and size."""
    if store is None:
        return StorageLosses()
    per_level = per_size = constant = 0.0
    if store.model == "two_tank":
        salt, hot, cold = store.salt, store.salt.hot_loss, store.salt.cold_loss
        # Enthalpy above the reference that salt has in each tank, per unit of usable heat.
        in_hot = (salt.hot_c - salt.reference_c) / (salt.hot_c - salt.cold_c)
        in_cold = in_hot - 1
        per_level = hot.kw_per_mwh_held * in_hot - cold.kw_per_mwh_held * in_cold
        all_salt_cold = in_cold * (1 + salt.heel)
        per_size = (
            hot.kw_per_mwh_full * in_hot + (cold.kw_per_mwh_held + cold.kw_per_mwh_full) * all_salt_cold
        )
        constant = hot.constant_kw + cold.constant_kw
    return StorageLosses(
        # A fuller store that lost less would create heat in the level's equation, so cap that credit.
        kept_per_hour=min(1.0, (1 - store.loss_per_hour) * (1 - per_level / KW_PER_MW)),
        mw_per_mwh_size=per_size / KW_PER_MW,
        constant_mw=constant / KW_PER_MW,
        charge_efficiency=store.charge_efficiency,
        discharge_efficiency=store.discharge_efficiency,
    )
