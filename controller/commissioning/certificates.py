"""How long each certificate has left."""

from datetime import datetime

from cryptography import x509

from controller.commissioning.findings import Finding, Verdict

WARNING_DAYS = 90


def expiry(
    subject: str, certificate: x509.Certificate, now: datetime, *, dates_matter: bool = True
) -> Finding:
    """Dates do not matter for a certificate that the controller has pinned."""
    begins, ends = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    lapsed = Verdict.FAILED if dates_matter else Verdict.WARNING
    if now < begins:
        return Finding(subject, lapsed, f"is not valid until {begins:%Y-%m-%d %H:%M} UTC")
    if now > ends:
        return Finding(subject, lapsed, f"expired on {ends:%Y-%m-%d}")
    days = (ends - now).days
    verdict = Verdict.OK if days >= WARNING_DAYS else Verdict.WARNING
    return Finding(subject, verdict, f"expires on {ends:%Y-%m-%d}, in {days} days")
