"""Una sonda de humedad en un campo inventado."""

import numpy as np

from gp_core import GP, RBF
from gp_explainer import Axis, Button, Changes, Page, Plot, Points, Slider, State, Toggle, figure

X = np.linspace(0, 100, 201)


def estimar(s: State) -> tuple[np.ndarray, np.ndarray]:
    """La media y la desviación típica de la humedad, en %."""
    modelo = GP(RBF(s.escala), noise=0.1).condition(s.medidas.x, (s.medidas.y - 25) / 5)
    media, desviacion = modelo.predict(X)
    return 25 + 5 * media, 5 * desviacion


def medir(s: State) -> Changes:
    """Añade una lectura inventada donde la incertidumbre es mayor."""
    x = float(X[estimar(s)[1].argmax()])
    y = float(np.interp(x, [0, 10, 25, 40, 65, 90, 100], [20, 22, 27, 30, 21, 19, 20]))
    return {"medidas": [*s.medidas, (x, y)]}


@figure(
    escala=Slider(15, (3, 40), label="Escala (m)"),
    banda=Toggle(True, label="Mostrar la banda"),
    medidas=Points([(10, 22), (25, 27), (40, 30), (90, 19)]),
    medir=Button(medir, label="Medir donde menos se sabe", enabled=lambda s: len(s.medidas) < 20),
)
def sonda(s: State) -> Page:
    """¿Dónde clavar la sonda?

    Mide la humedad de un campo inventado.
    """
    media, desviacion = estimar(s)
    grafica = Plot(Axis("Distancia (m)", (0, 100)), Axis("Humedad (%)", (10, 40)))
    grafica.posterior(X, media, desviacion, name="posterior", when=s.banda)
    grafica.points(s.medidas)
    return Page(grafica, primary="medir", values={"siguiente": float(X[desviacion.argmax()])})
