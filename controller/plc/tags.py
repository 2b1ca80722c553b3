"""Reading and writing tags by name, within one session, in the ways that real PLCs accept."""

from collections.abc import Mapping, Sequence
from typing import Self

from asyncua import Client, ua

from controller.contract.tags import TAGS, Address, Values

_LIMITS = (
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
)


class TagError(Exception):
    """A tag is missing, has another type than the site file says, or refused a write."""


class PlcTags:
    def __init__(
        self, client: Client, addresses: Mapping[str, Address], namespaces: Sequence[str]
    ) -> None:
        self._client, self._addresses = client, addresses
        self._per_read = self._per_write = len(TAGS)
        self._nodes = {
            name: ua.NodeId.from_string(f"ns={namespaces.index(a.namespace)};{a.node}")
            for name, a in addresses.items()
            if a.namespace in namespaces
        }

    @classmethod
    async def resolve(cls, client: Client, addresses: Mapping[str, Address]) -> Self:
        """Namespace indexes hold for one session only: a program download can change them."""
        tags = cls(client, addresses, await client.get_namespace_array())
        limits = await client.read_attributes([client.get_node(id) for id in _LIMITS])
        tags._per_read, tags._per_write = (
            (limit.Value and limit.Value.Value) or len(TAGS) for limit in limits
        )
        return tags

    async def attributes(
        self, names: Sequence[str], attribute: ua.AttributeIds = ua.AttributeIds.Value
    ) -> list[ua.DataValue]:
        """As the server gave them, each with its own status."""
        items = [ua.ReadValueId(NodeId=self._node(name), AttributeId=attribute) for name in names]
        results: list[ua.DataValue] = []
        for start in range(0, len(items), self._per_read):
            request = ua.ReadParameters(
                TimestampsToReturn=ua.TimestampsToReturn.Neither,
                NodesToRead=items[start : start + self._per_read],
            )
            results += await self._client.uaclient.read(request)
        return results

    async def read(self, names: Sequence[str]) -> Values:
        results = await self.attributes(names)
        return {name: self.value(name, data) for name, data in zip(names, results, strict=True)}

    def value(self, name: str, data: ua.DataValue) -> object:
        """The variant's type is checked, not the node's DataType, which may be a vendor's."""
        address, variant = self._addresses[name], data.Value
        if data.StatusCode is not None and not data.StatusCode.is_good():
            raise TagError(f"tag {name} ({address.node}): {data.StatusCode.name}")
        found = variant.VariantType.name if variant else "Null"
        if variant and isinstance(variant.Value, list):
            found += "[]"
        wanted = address.type + ("[]" if TAGS[name].array else "")
        if variant is None or found != wanted:
            raise TagError(f"tag {name} ({address.node}): is {found}, and {wanted} was expected")
        return address.decode(variant.Value)

    async def write(self, values: Values) -> None:
        """Returns only if every value was taken. Some may have been taken if it raises."""
        names = list(values)
        for start in range(0, len(names), self._per_write):
            batch = names[start : start + self._per_write]
            request = ua.WriteParameters([self._write_value(name, values[name]) for name in batch])
            for name, status in zip(batch, await self._client.uaclient.write(request), strict=True):
                if not status.is_good():
                    node = self._addresses[name].node
                    raise TagError(f"tag {name} ({node}) refused a write: {status.name}")

    def _write_value(self, name: str, value: object) -> ua.WriteValue:
        address = self._addresses[name]
        variant = ua.Variant(address.encode(value), ua.VariantType[address.type])
        # S7 and Kepware refuse a write that carries a status or a timestamp.
        data = ua.DataValue(variant, StatusCode=None)
        return ua.WriteValue(self._node(name), ua.AttributeIds.Value, Value=data)

    def _node(self, name: str) -> ua.NodeId:
        if name not in self._nodes:
            raise TagError(f"the server has no namespace {self._addresses[name].namespace!r}")
        return self._nodes[name]
