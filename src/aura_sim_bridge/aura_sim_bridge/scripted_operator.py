"""Plays a mission's timed requests through the allocator's services, as an operator would."""

from __future__ import annotations

import time

from rclpy.client import Client
from rclpy.node import Node
from rclpy.task import Future

from aura_core.mission.truth import TaskArrives, TaskCancelled, TimedEvent
from aura_msgs.srv import CancelTask, SubmitTask
from aura_ros import topics
from aura_ros.conversions.basics import task_to_ros

_PATIENCE = 2.0
"""Real seconds after which a request is sent again: the allocator may have restarted."""


class ScriptedOperator:
    """Sends the requests one at a time, in order, each until it is answered."""

    def __init__(self, node: Node, requests: list[TimedEvent]) -> None:
        self._node = node
        self._requests = requests
        self._add = node.create_client(SubmitTask, topics.ADD_TASK)
        self._cancel = node.create_client(CancelTask, topics.CANCEL_TASK)
        self._pending: tuple[Client, Future] | None = None
        self._sent_at = 0.0

    def poll(self) -> None:
        """Take the answer to the first request, or send it."""
        if self._pending:
            client, future = self._pending
            if future.done():
                self._requests.pop(0)
                if not future.result().accepted:
                    reason = future.result().message
                    self._node.get_logger().warning(f"A scripted request was refused: {reason}")
            elif time.monotonic() - self._sent_at > _PATIENCE:
                client.remove_pending_request(future)
            else:
                return
            self._pending = None
        event = self._requests[0] if self._requests else None
        if isinstance(event, TaskArrives):
            self._send(self._add, SubmitTask.Request(task=task_to_ros(event.task)))
        elif isinstance(event, TaskCancelled):
            self._send(self._cancel, CancelTask.Request(task=event.task))

    def _send(self, client: Client, request: object) -> None:
        if client.service_is_ready():
            self._pending, self._sent_at = (client, client.call_async(request)), time.monotonic()
