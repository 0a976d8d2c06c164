(** The typing rules, in the order and with the names of docs/types.md. *)

From Rclc Require Export Spec.Terms.

Inductive rules := Published | Sound | Uniform.

(** * Types *)

Inductive strict := Atom (p : positive) | Arrow (α : list strict) (σ : strict).

(** An intersection is the list of its members, so ∩ is associative and ⊤ is its unit. *)
Notation type := (list strict).
Notation "⊤" := (@nil strict).
Notation "α ∩ β" := (@app strict α β) (at level 60, right associativity).
Notation "α ⟶ σ" := (Arrow α σ) (at level 62, right associativity).

(** The other laws of ∩, at any depth. *)
Inductive equal (r : rules) : type → type → Prop :=
| commutative α β : equal r (α ∩ β) (β ∩ α)
| idempotent α : r = Uniform → equal r (α ∩ α) α
| equal_meet α α' β β' : equal r α α' → equal r β β' → equal r (α ∩ β) (α' ∩ β')
| equal_arrow α α' σ σ' : equal r α α' → equal r [σ] [σ'] → equal r [α ⟶ σ] [α' ⟶ σ']
| equal_refl α : equal r α α
| equal_sym α β : equal r α β → equal r β α
| equal_trans α β γ : equal r α β → equal r β γ → equal r α γ.

(** * Bases *)

Definition basis := var → option type.

Definition empty : basis := λ _, None.
Definition declare (Γ : basis) (x : var) (α : type) : basis := update Γ x (Some α).
Definition join (Γ Δ : basis) : basis := λ x, match Γ x with None => Δ x | declared => declared end.
Definition meet (Γ Δ : basis) : basis :=
  λ x, match Γ x, Δ x with Some α, Some β => Some (α ∩ β) | _, _ => None end.
Definition top (Γ : basis) : basis := λ x, option_map (λ _, ⊤) (Γ x).

Notation "∅" := empty.
Notation "Γ ,, x ∶ α" := (declare Γ x α) (at level 64, x at level 0, left associativity).
Notation "Γ ⊎ Δ" := (join Γ Δ) (at level 64, left associativity).
Notation "Γ ⊓ Δ" := (meet Γ Δ) (at level 63, left associativity).
Notation "x ∉ Γ" := (Γ x = @None type) (at level 70, only parsing).

Definition disjoint (Γ Δ : basis) : Prop := ∀ x, x ∉ Γ ∨ x ∉ Δ.
Definition same_domain (Γ Δ : basis) : Prop := ∀ x, x ∉ Γ ↔ x ∉ Δ.
Definition equal_bases (r : rules) (Γ Δ : basis) : Prop :=
  ∀ x, match Γ x, Δ x with Some α, Some β => equal r α β | None, None => True | _, _ => False end.

(** * Rules *)

Section Rules.
  Variable r : rules.

  Reserved Notation "Γ ⊢ M ∶ σ" (at level 70, M at level 10).

  Inductive typed : basis → term → strict → Prop :=
  | Ax x σ :
      ∅ ,, x ∶ [σ] ⊢ Var x ∶ σ

  | ArrowI Γ x α M σ :
      x ∉ Γ →
      Γ ,, x ∶ α ⊢ M ∶ σ →
      Γ ⊢ Abs x M ∶ α ⟶ σ

  | Cont Γ x y z α β M σ :
      x ∉ Γ → y ∉ Γ → z ∉ Γ → x ≠ y →
      Γ ,, x ∶ α ,, y ∶ β ⊢ M ∶ σ →
      Γ ,, z ∶ α ∩ β ⊢ Dup z x y M ∶ σ

  | Thin Γ x α M σ :
      x ∉ Γ → α = ⊤ ∨ r = Uniform →
      Γ ⊢ M ∶ σ →
      Γ ,, x ∶ α ⊢ Era x M ∶ σ

  | ArrowE Γ Δ M N α σ :
      disjoint Γ Δ →
      Γ ⊢ M ∶ α ⟶ σ → argument Δ N α →
      Γ ⊎ Δ ⊢ App M N ∶ σ

  | Subst Γ Δ x M N α σ :
      x ∉ Γ → disjoint Γ Δ →
      Γ ,, x ∶ α ⊢ M ∶ σ → argument Δ N α →
      Γ ⊎ Δ ⊢ Sub M N x ∶ σ

  (** On paper this goes without saying: types are taken up to the laws of ∩. *)
  | Laws Γ Δ M σ τ :
      equal_bases r Γ Δ → equal r [σ] [τ] →
      Γ ⊢ M ∶ σ →
      Δ ⊢ M ∶ τ

  (** The premises about the argument in (→E) and (Subst). *)
  with argument : basis → term → type → Prop :=
  | Used Δ N α :  (* n > 0 *)
      each Δ N α →
      argument Δ N α
  | Unused Δ₀ N τ :  (* n = 0, where the repair is *)
      Δ₀ ⊢ N ∶ τ →
      argument (match r with Published => top Δ₀ | _ => Δ₀ end) N ⊤

  (** [each (Δ₁ ⊓ … ⊓ Δₙ) N (τ₁ ∩ … ∩ τₙ)] says that Δᵢ ⊢ N : τᵢ for each i, and that n > 0. *)
  with each : basis → term → type → Prop :=
  | Last Δ N τ :
      Δ ⊢ N ∶ τ →
      each Δ N [τ]
  | Next Δ Δ' N τ α :
      same_domain Δ Δ' →
      Δ ⊢ N ∶ τ → each Δ' N α →
      each (Δ ⊓ Δ') N ([τ] ∩ α)

  where "Γ ⊢ M ∶ σ" := (typed Γ M σ).
End Rules.

Definition typeable (r : rules) (M : term) : Prop := ∃ Γ σ, typed r Γ M σ.
