(** What is proved. Every word of these statements is defined in Spec/, but for the counterexample and the checker. *)

From Rclc Require Export Spec.Typing Spec.Reduction Spec.Program Checker.Check.
From Rclc Require Import Proofs.Reducibility Proofs.Simulation Proofs.Counterexample Checker.Correct.

Theorem typeable_well_formed : ∀ r M, typeable r M → well_formed M.
Proof. now intros r M (Γ & σ & []%typed_well_formed). Qed.

Theorem sound_within_uniform : ∀ Γ M σ, typed Sound Γ M σ → typed Uniform Γ M σ.
Proof. exact sound_uniform. Qed.

(** The claim that native code relies on. *)
Theorem uniform_projection_SN : ∀ M, typeable Uniform M → SN beta (projection M).
Proof. intros M. now apply typeable_projection. Qed.

(** The same for λ®-reduction itself. *)
Theorem uniform_terminating : ∀ M, typeable Uniform M → terminating M.
Proof. auto using projection_terminating, uniform_projection_SN. Qed.

Theorem sound_terminating : ∀ M, typeable Sound M → terminating M.
Proof. intros M (Γ & σ & H%sound_within_uniform). apply uniform_terminating. now exists Γ, σ. Qed.

Theorem published_unsound :
  typeable Published counterexample ∧ ¬ SN beta (projection counterexample) ∧ ¬ SN step counterexample.
Proof. auto using counterexample_typeable, counterexample_projection, counterexample_reduction. Qed.

(** The lemma (Num). *)
Theorem numerals_typed : ∀ n σ, typed Uniform ∅ (church n) ([[σ] ⟶ σ] ⟶ [σ] ⟶ σ).
Proof. exact Num_admissible. Qed.

(** The lemma (Def): [instance θ σ] is σ with [θ p] for each atom [p]. *)
Theorem instances_typed : ∀ r θ M σ, typed r ∅ M σ → typed r ∅ M (instance θ σ).
Proof. exact Def_admissible. Qed.

(** What the files of `rclc type --coq` appeal to. *)
Theorem certified_typeable :
  ∀ r c definitions query, certifies r c definitions query = true → typeable r (expand definitions query).
Proof. exact certified. Qed.
