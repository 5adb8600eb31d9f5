const NAMED = `alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ kappa κ lambda λ mu μ nu ν xi ξ pi π
  rho ρ sigma σ tau τ phi φ varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω
  to → rightarrow → leftarrow ← leftrightarrow ↔ Rightarrow ⇒ Leftarrow ⇐ Leftrightarrow ⇔ implies ⇒ iff ⇔ uparrow ↑
  downarrow ↓ times × cdot · div ÷ pm ± le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ equiv ≡ sim ∼ infty ∞ in ∈ notin ∉
  subset ⊂ subseteq ⊆ cup ∪ cap ∩ emptyset ∅ forall ∀ exists ∃ neg ¬ land ∧ lor ∨ partial ∂ dots … ldots … checkmark ✓`;
const SYMBOLS = new Map(Array.from(NAMED.matchAll(/(\w+) (\S)/gu), ([, name, symbol]) => [name, symbol]));

/** A formula that has nothing but symbols in it is written with those. Any other stays TeX, which is then exact. */
export function readableTex(tex: string): string {
  const plain = tex.replace(/\\([A-Za-z]+)/g, (command, name) => SYMBOLS.get(name) ?? command);
  return plain.includes('\\') ? tex : plain;
}
