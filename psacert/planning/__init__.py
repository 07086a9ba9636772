"""From a graph to a plan, and to a forecast of it. Nothing here sees a certificate's lists."""
